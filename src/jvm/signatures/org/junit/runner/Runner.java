package org.junit.runner;

import org.junit.runner.notification.RunNotifier;

public class Runner {
    public native Description getDescription();

    public native void run(RunNotifier notifier);
}
