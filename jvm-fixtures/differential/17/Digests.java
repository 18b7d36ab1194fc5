import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.zip.*;
import javax.crypto.Cipher;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

public class Digests {
    public static void main(String[] args) throws Exception {
        byte[] message = "The quick brown fox jumps over the lazy dog".repeat(5).getBytes();
        for (String name : new String[] {"MD5", "SHA-1", "SHA-256", "SHA-512", "SHA3-256"}) {
            Show.show(name, HexFormat.of().formatHex(MessageDigest.getInstance(name).digest(message)));
        }
        for (Checksum checksum : new Checksum[] {new CRC32(), new CRC32C(), new Adler32()}) {
            checksum.update(7);
            checksum.update(message, 1, 200);
            Show.show(checksum.getValue());
        }
        Mac mac = Mac.getInstance("HmacSHA256");
        mac.init(new SecretKeySpec(message, "HmacSHA256"));
        Show.show(mac.doFinal(message));
        Cipher cipher = Cipher.getInstance("AES/ECB/PKCS5Padding");
        cipher.init(Cipher.ENCRYPT_MODE, new SecretKeySpec(message, 0, 32, "AES"));
        Show.show(cipher.doFinal(message));
        Show.attempt(() -> MessageDigest.getInstance("none"));
    }
}
