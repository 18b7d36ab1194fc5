package overlay.sun.nio.fs;

import java.nio.file.attribute.FileTime;
import java.util.concurrent.TimeUnit;
import overlay.surely.vm.files.Node;
import overlay.surely.vm.files.Stamp;

/** Works out a file's times when they are asked for, so that a result depends only on those that the program uses. */
public class UnixFileAttributes {
    public int st_mode, st_nlink, st_uid, st_gid;
    public long st_ino, st_dev, st_size;
    public Node node;
    public Stamp modified, accessed;

    public FileTime lastModifiedTime() {
        return FileTime.from(node.date(modified), TimeUnit.NANOSECONDS);
    }

    public FileTime lastAccessTime() {
        return FileTime.from(node.date(accessed), TimeUnit.NANOSECONDS);
    }

    public FileTime creationTime() {
        return lastModifiedTime();
    }

    FileTime ctime() {
        return lastModifiedTime();
    }

    public UnixFileKey fileKey() {
        node.keptNumber();
        return fileKey$original();
    }

    private native UnixFileKey fileKey$original();
}
