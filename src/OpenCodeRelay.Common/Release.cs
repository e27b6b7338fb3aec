using System.Reflection;

namespace OpenCodeRelay.Common;

public static class Release
{
    public static string Version =>
        typeof(Release).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()?.InformationalVersion.Split('+')[0] ?? "unknown";
}
