public class Boxing {
    public static void main(String[] args) {
        Integer small = 127, same = 127, large = 128, other = 128;
        Long wide = 127L;
        Character letter = 'a';
        letter++;
        Show.show(small == same, large == other, large.equals(other), wide.equals(small), letter, true ? small : 2.0);
        Show.show(Integer.parseInt("-ff", 16), Long.decode("0x7f"), Byte.toUnsignedInt((byte) -1), Boolean.valueOf("TRUE"));
        Show.show(Double.valueOf(0.0).equals(-0.0), Float.hashCode(1f), Integer.toBinaryString(-8), Short.reverseBytes((short) 1));
        Show.attempt(() -> Integer.valueOf("2147483648"));
        Show.attempt(() -> Double.valueOf("1,5"));
    }
}
