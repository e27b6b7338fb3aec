// Several tests only wait for a limit to pass, which needs no core.
[assembly: CollectionBehavior(MaxParallelThreads = 4)]
