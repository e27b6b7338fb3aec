# shellcheck shell=bash

# The C# compiler takes seconds to warm up, so the projects share one, which has a name of its own and ends with the build.
# The analyzers would double its time, so they run only with RunAnalyzers=true, as in .ci/run.
build_solution() (
  export UseSharedCompilation=true SharedCompilationId=tests-$$ RunAnalyzers=${RunAnalyzers:-false} DOTNET_TieredPGO=0
  status=0
  dotnet build OpenCodeRelayMcp.sln --configuration Release --verbosity quiet || status=$?
  compilers=$(dotnet msbuild src/OpenCode.Client -getProperty:RoslynTargetsPath)
  dotnet exec "$compilers/bincore/VBCSCompiler.dll" -shutdown "-pipename:$SharedCompilationId"
  exit $status
)
