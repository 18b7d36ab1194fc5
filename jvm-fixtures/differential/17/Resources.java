import java.io.InputStream;
import java.net.URL;
import java.util.*;

public class Resources {
    public static void main(String[] args) throws Exception {
        try (InputStream in = Resources.class.getResourceAsStream("/texts/greeting.properties")) {
            Show.show(new String(in.readAllBytes()));
        }
        ClassLoader loader = Resources.class.getClassLoader();
        URL url = loader.getResource("texts/greeting.properties");
        Show.show(url, url.openStream().read(), Collections.list(loader.getResources("texts/greeting.properties")).size());
        Show.show(loader.getResource("missing"), Resources.class.getResourceAsStream("Resources.class").read());
        Show.show(Object.class.getResourceAsStream("Object.class").read(), ClassLoader.getSystemResource("java/util/Map.class"));
        Show.show(ResourceBundle.getBundle("texts.greeting").getString("hello"));
        Show.show(ResourceBundle.getBundle("texts.greeting", Locale.GERMANY).getString("hello"));
        Show.attempt(() -> ResourceBundle.getBundle("texts.missing"));
    }
}
