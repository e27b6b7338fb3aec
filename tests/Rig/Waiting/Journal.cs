namespace Rig;

/// <summary>Things that happened, in order. A wait also sees what happened before it began.</summary>
internal sealed class Journal<T>
    where T : class
{
    private readonly Lock _lock = new();
    private readonly List<T> _entries = [];
    private TaskCompletionSource? _changed;
    private bool _closed;

    public IReadOnlyList<T> Entries
    {
        get
        {
            lock (_lock)
                return [.. _entries];
        }
    }

    public void Add(T entry) => Change(() => _entries.Add(entry));

    public void Close() => Change(() => _closed = true);

    /// <summary>Offers each entry once, in order. Null when the journal closes without a match.</summary>
    public async Task<T?> FindAsync(Func<T, bool> match)
    {
        var next = 0;
        while (true)
        {
            Task changed;
            lock (_lock)
            {
                for (; next < _entries.Count; next++)
                {
                    if (match(_entries[next]))
                        return _entries[next];
                }

                if (_closed)
                    return null;
                changed = (_changed ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;
            }

            await changed;
        }
    }

    private void Change(Action change)
    {
        lock (_lock)
        {
            change();
            _changed?.SetResult();
            _changed = null;
        }
    }
}
