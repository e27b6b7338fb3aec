using Demo;

// Nothing is disposed by hand. The rig ends its processes and removes its folders on exit and on a signal,
// and a second thread doing the same could exit halfway through the first one's work.
try
{
    Screen.Note("This runs two real OpenCodes, a private sshd and the programs, all on this machine.");
    Screen.Note("The model is scripted: its replies are canned, and no API key is used. Starting...");
    var stage = await Stage.SetAsync();
    if (args is ["--serve"])
        await new Showroom(stage).RunAsync();
    await new Tour(stage, new Chat(stage.Server)).RunAsync();
    await stage.QuitAsync();
    Screen.Heading("Done");
    Screen.Note("Both launchers have quit and unregistered. To use your own projects and model, run scripts/install.");
    return 0;
}
catch (Exception error)
{
    await Interruption.HoldIfSignalledAsync();
    Console.Error.WriteLine($"\nThe demo failed: {error.Message}");
    return 1;
}
