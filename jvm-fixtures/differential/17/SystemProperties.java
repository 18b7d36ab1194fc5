import java.io.*;
import java.util.Properties;

public class SystemProperties {
    public static void main(String[] args) throws IOException {
        Show.show(System.getProperty("java.specification.version"), Runtime.version().feature(), System.lineSeparator());
        Show.show(File.separator, System.getProperty("path.separator"), System.getProperty("missing", "default"));
        Show.show(System.setProperty("mine", "12"), Integer.getInteger("mine"), System.clearProperty("mine"));
        Show.show(System.getenv("NO_SUCH_VARIABLE_HERE"), Runtime.getRuntime().maxMemory() > 0);
        Properties properties = new Properties();
        properties.load(new StringReader("a = 1\\\n  2\n# comment\nb:\\u0041"));
        Show.show(properties);
    }
}
