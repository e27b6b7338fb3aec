using System.Runtime.CompilerServices;

namespace Rig;

internal static class Thrifty
{
    [ModuleInitializer]
    internal static void TurnOn() => Thrift.IsOn = true;
}
