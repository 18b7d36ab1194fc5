package overlay.surely.vm.files;

import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import overlay.surely.vm.Machine;

/**
 * Names temporary files by counting them, where the library would draw 64 bits. As on a real JVM, no name comes twice
 * in a run, even after its file is deleted.
 */
final class TemporaryNames {
    private static int count;

    private static String number() {
        Machine.assume("Temporary files have fixed names.");
        return Long.toUnsignedString(HostFiles.hash(Integer.toString(++count)));
    }

    static File generateFile(String prefix, String suffix, File folder) throws IOException {
        String name = new File(prefix).getName() + number() + suffix;
        if (name.length() > Place.LONGEST_NAME) {
            throw Machine.unsupported("a temporary file whose name must be shortened");
        }
        String normal = new File(name).getPath();
        File file = new File(folder, normal);
        if (normal.indexOf('/') >= 0 || file.getPath().indexOf(0) >= 0) {
            throw new IOException("Unable to create temporary file, " + normal);
        }
        return file;
    }

    static Path generatePath(String prefix, String suffix, Path folder) {
        Path name = folder.getFileSystem().getPath(prefix + number() + suffix);
        if (name.getParent() != null) {
            throw new IllegalArgumentException("Invalid prefix or suffix");
        }
        return folder.resolve(name);
    }
}
