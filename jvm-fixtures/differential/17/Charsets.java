import java.io.*;
import java.net.URLEncoder;
import java.nio.ByteBuffer;
import java.nio.charset.*;
import java.util.*;

public class Charsets {
    public static void main(String[] args) throws Exception {
        String text = "na\u00efve \u20ac \u65e5\ud83d\ude00";
        for (String name : List.of("UTF-8", "UTF-16", "UTF-32LE", "latin1", "ASCII", "windows-1252", "Shift_JIS", "IBM037")) {
            byte[] bytes = text.getBytes(name);
            BufferedReader reader = new BufferedReader(new InputStreamReader(new ByteArrayInputStream(bytes), name));
            Show.show(Charset.forName(name), HexFormat.of().formatHex(bytes), reader.readLine());
        }
        Show.show(Base64.getEncoder().encodeToString(text.getBytes()), URLEncoder.encode(text, "UTF-8"));
        Show.attempt(() -> StandardCharsets.UTF_8.newDecoder().decode(ByteBuffer.wrap(new byte[] {(byte) 0xC3})));
        Show.attempt(() -> Charset.forName("no-such-charset"));
    }
}
