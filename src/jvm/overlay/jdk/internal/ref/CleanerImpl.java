package overlay.jdk.internal.ref;

/** Only names the JDK's class. */
public final class CleanerImpl {}
