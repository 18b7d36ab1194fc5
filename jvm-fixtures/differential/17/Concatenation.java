public class Concatenation {
    public static void main(String[] args) {
        Object nothing = null;
        Object odd = new Object() {
            public String toString() {
                return null;
            }
        };
        byte b = -1;
        short s = 2;
        char c = '\u20ac';
        float f = 1e10f;
        long j = Long.MIN_VALUE;
        boolean z = args.length == 0;
        String text = b + "|" + s + c + f + j + z + nothing + odd + 1.0 / 3 + "\u0001tag\u0002" + (char) (b + 66);
        text += 1 + 2;
        text += null;
        Show.show(text, text.length(), ("" + args.length) == "0", ("" + args.length).intern() == "0");
        Show.show("""
            a text\tblock \
            with "quotes"
            """);
    }
}
