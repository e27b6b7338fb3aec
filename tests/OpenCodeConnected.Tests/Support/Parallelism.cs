// These tests mostly wait on ssh and its timeouts, so more than there are cores can run at once.
[assembly: CollectionBehavior(MaxParallelThreads = 3)]
