namespace OpenCodeConnected.Awake;

/// <summary>KEEP_AWAKE: when the machine is kept from falling asleep by itself.</summary>
internal enum KeepAwake { Working, Always, Never }
