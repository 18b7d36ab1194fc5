package overlay.sun.nio.fs;

/** Only names the JDK's class. */
class UnixFileKey {}
