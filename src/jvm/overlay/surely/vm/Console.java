package overlay.surely.vm;

import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Formatter;
import java.util.Locale;
import java.util.Objects;

/**
 * {@code System.out} and {@code System.err}. They have no buffer, so printing changes no state, and they do not format
 * numbers that nobody will read. The machine makes them without a constructor.
 */
final class Console extends PrintStream {
    private int descriptor;
    /** The first half of a surrogate pair whose second half has yet to be printed, or 0. */
    private char highSurrogate;

    private Console() {
        super((OutputStream) null);
    }

    private static native boolean isRead(int descriptor);

    private static native void emit(int descriptor, String text);

    private static native void emit(int descriptor, byte[] bytes, int start, int count);

    /** Like an encoder, this holds back a high surrogate at the end. */
    private void encode(String text) {
        if (isRead(descriptor)) {
            if (highSurrogate != 0) {
                text = String.valueOf(highSurrogate).concat(text);
                highSurrogate = 0;
            }
            int last = text.length() - 1;
            if (last >= 0 && Character.isHighSurrogate(text.charAt(last))) {
                highSurrogate = text.charAt(last);
                text = text.substring(0, last);
            }
            emit(descriptor, text);
        }
    }

    public Charset charset() {
        return StandardCharsets.UTF_8;
    }

    @Override
    public void flush() {}

    @Override
    public void close() {
        descriptor = 0;
    }

    @Override
    public boolean checkError() {
        return descriptor == 0;
    }

    @Override
    public void write(int value) {
        emit(descriptor, new byte[] {(byte) value}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int start, int count) {
        emit(descriptor, bytes, Objects.checkFromIndexSize(start, count, bytes.length), count);
    }

    @Override
    public PrintStream format(String format, Object... arguments) {
        return format(Locale.getDefault(Locale.Category.FORMAT), format, arguments);
    }

    @Override
    public PrintStream format(Locale locale, String format, Object... arguments) {
        new Formatter((Appendable) this, locale).format(format, arguments);
        return this;
    }

    @Override
    public void println() {
        encode("\n");
    }

    @Override
    public void print(String value) {
        encode(value == null ? "null" : value);
    }

    @Override
    public void print(Object value) {
        String text = String.valueOf(value);
        if (text == null) {
            throw new NullPointerException("Cannot invoke \"String.length()\" because \"str\" is null");
        }
        print(text);
    }

    @Override
    public void print(char[] value) {
        print(String.valueOf(value));
    }

    @Override
    public void print(boolean value) {
        if (isRead(descriptor)) {
            print(String.valueOf(value));
        }
    }

    @Override
    public void print(char value) {
        if (isRead(descriptor)) {
            print(String.valueOf(value));
        }
    }

    @Override
    public void print(int value) {
        if (isRead(descriptor)) {
            print(String.valueOf(value));
        }
    }

    @Override
    public void print(long value) {
        if (isRead(descriptor)) {
            print(String.valueOf(value));
        }
    }

    @Override
    public void print(float value) {
        if (isRead(descriptor)) {
            print(String.valueOf(value));
        }
    }

    @Override
    public void print(double value) {
        if (isRead(descriptor)) {
            print(String.valueOf(value));
        }
    }

    @Override
    public void println(String value) {
        print(value);
        println();
    }

    @Override
    public void println(Object value) {
        print(String.valueOf(value));
        println();
    }

    @Override
    public void println(char[] value) {
        print(value);
        println();
    }

    @Override
    public void println(boolean value) {
        print(value);
        println();
    }

    @Override
    public void println(char value) {
        print(value);
        println();
    }

    @Override
    public void println(int value) {
        print(value);
        println();
    }

    @Override
    public void println(long value) {
        print(value);
        println();
    }

    @Override
    public void println(float value) {
        print(value);
        println();
    }

    @Override
    public void println(double value) {
        print(value);
        println();
    }
}
