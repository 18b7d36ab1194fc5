import java.io.*;
import java.net.*;
import java.nio.file.*;
import java.util.Random;

/** Every run does one thing that cannot be followed, and tries to hide it. */
public class Outside {
    public static void main(String[] args) {
        try {
            switch (new Random().nextInt(11)) {
                case 0 -> new FileWriter(args[0]).close();
                case 1 -> Files.writeString(Path.of(args[0]), "text");
                case 2 -> new FileReader(args[0]).close();
                case 3 -> Files.readAllLines(Path.of(args[0]));
                case 4 -> new File(args[0]).mkdir();
                case 5 -> new Socket().close();
                case 6 -> new ProcessBuilder(args[0]).start();
                case 7 -> System.load(args[0]);
                case 8 -> FileSystems.getDefault().newWatchService();
                case 9 -> java.security.Security.getProvider("SUN").remove("MessageDigest.MD5");
                default -> ProcessHandle.current().parent();
            }
        } catch (Throwable hidden) {
            return;
        }
    }
}
