package overlay.surely.vm.files;

/**
 * What the machine tells of the host's files. Each path is absolute and has no link or dots in its folders. A question
 * gets the same answer in every state, and one about a path that the program may not read ends the run as unsupported.
 */
final class HostFiles {
    /** {@link #mode} has the accesses that the host grants in the three bits from this one on. */
    static final int GRANTED_SHIFT = 16;
    /** Set in {@link #mode} if the file belongs to someone else. */
    static final int FOREIGN = 1 << 19;
    /** Set in {@link #mode} of a folder that only leads to a readable one. */
    static final int ANCESTOR = 1 << 20;

    /** The file's type and permissions with the flags above, or 0 if there is no such file. */
    static native int mode(String path);

    static native long size(String path);

    /** In nanoseconds since 1970. */
    static native long modified(String path);

    static native String target(String link);

    static native String[] list(String folder);

    /** The bytes must lie within both the file and the array. */
    static native void read(String path, long position, byte[] bytes, int start, int count);

    static native String workingFolder();

    static native boolean isSuperuser();

    /** Ends the run as one that needs this path. */
    static native Error outside(String path);

    /** 64 well-mixed bits that follow from the text. */
    static native long hash(String text);
}
