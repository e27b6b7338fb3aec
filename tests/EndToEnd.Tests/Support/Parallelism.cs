// These tests mostly wait on other processes, so a few more than there are cores can run at once.
[assembly: CollectionBehavior(MaxParallelThreads = 5)]
