using System.Diagnostics.CodeAnalysis;

namespace OpenCode.Client;

/// <summary>A dictionary for any thread, which forgets its older half when it is full.</summary>
public sealed class RecentMap<TKey, TValue>(int capacity)
    where TKey : notnull
{
    private readonly Lock _lock = new();
    private OrderedDictionary<TKey, TValue> _entries = [];

    /// <summary>A copy, oldest first.</summary>
    public IReadOnlyList<KeyValuePair<TKey, TValue>> Entries
    {
        get
        {
            lock (_lock)
                return [.. _entries];
        }
    }

    /// <returns>Whether the key is new.</returns>
    public bool Set(TKey key, TValue value)
    {
        lock (_lock)
        {
            var isNew = !_entries.ContainsKey(key);
            if (isNew && _entries.Count >= capacity)
                _entries = new(_entries.Skip(capacity / 2));
            _entries[key] = value;
            return isNew;
        }
    }

    public bool TryGet(TKey key, [MaybeNullWhen(false)] out TValue value)
    {
        lock (_lock)
            return _entries.TryGetValue(key, out value);
    }

    public bool Has(TKey key) => TryGet(key, out _);

    public void Remove(TKey key)
    {
        lock (_lock)
            _entries.Remove(key);
    }
}
