package overlay.java.net;

import java.net.URL;

/** Only declares methods of the JDK's class, so that one handler can pass work to another. */
public abstract class URLStreamHandler {
    public native void parseURL(URL url, String text, int start, int limit);

    public native int hashCode(URL url);

    public native boolean sameFile(URL one, URL other);
}
