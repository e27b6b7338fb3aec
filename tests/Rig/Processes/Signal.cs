namespace Rig;

public enum Signal
{
    Hangup,
    Interrupt,
    Kill,
    Terminate,
    Stop,
    Continue,
}
