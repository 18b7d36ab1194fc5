package overlay.surely.vm;

import java.io.ByteArrayInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.net.JarURLConnection;
import java.net.URL;
import java.net.URLConnection;
import java.net.URLStreamHandler;
import java.util.List;
import java.util.Map;
import java.util.jar.JarFile;

/**
 * Opens the URL of a resource without opening its file, so that reading it leaves no open jar in the state. All else is
 * passed to the JDK's handler of the protocol.
 */
final class ResourceHandler extends URLStreamHandler {
    private final String module;
    private final String name;
    private final String place;

    ResourceHandler(String module, String name, String place) {
        this.module = module;
        this.name = name;
        this.place = place;
    }

    /** The same URL with the JDK's handler. */
    private static URL standard(URL url) {
        try {
            return new URL(url.getProtocol(), "", -1, url.getFile() == null ? "/" : url.getFile());
        } catch (IOException unknown) {
            throw Machine.unsupported("this use of a resource's URL");
        }
    }

    private static overlay.java.net.URLStreamHandler standardHandler(URL url) {
        return (overlay.java.net.URLStreamHandler) Machine.get(standard(url), "handler");
    }

    /** The new URL names another resource, so it is no longer this handler's. */
    @Override
    protected void parseURL(URL url, String relative, int start, int limit) {
        overlay.java.net.URLStreamHandler handler = standardHandler(url);
        Machine.set(url, "handler", handler);
        handler.parseURL(url, relative, start, limit);
    }

    @Override
    protected int hashCode(URL url) {
        return url.getProtocol().equals("jar") ? standardHandler(url).hashCode(url) : super.hashCode(url);
    }

    @Override
    protected boolean sameFile(URL one, URL other) {
        return one.getProtocol().equals("jar") ? standardHandler(one).sameFile(one, other) : super.sameFile(one, other);
    }

    @Override
    protected URLConnection openConnection(URL url) throws IOException {
        Plain plain = new Plain(url, Resources.contents(module, name, place));
        return url.getProtocol().equals("jar") ? new InJar(url, plain) : plain;
    }

    private static final class Plain extends URLConnection {
        /** Null if the program has deleted the resource. */
        private final byte[] contents;

        Plain(URL url, byte[] contents) {
            super(url);
            this.contents = contents;
        }

        /** The JDK's connection, which knows the header fields. */
        URLConnection real() {
            if (url.getProtocol().equals("jrt")) {
                throw Machine.unsupported("the header fields of one of the JDK's resources");
            }
            try {
                return standard(url).openConnection();
            } catch (IOException malformed) {
                throw Machine.unsupported("this use of a resource's URL");
            }
        }

        @Override
        public void connect() throws IOException {
            if (contents == null) {
                throw new FileNotFoundException(url.getPath() + " (No such file or directory)");
            }
        }

        @Override
        public InputStream getInputStream() throws IOException {
            connect();
            return new ByteArrayInputStream(contents);
        }

        @Override
        public long getContentLengthLong() {
            return contents == null ? 0 : contents.length;
        }

        @Override
        public long getLastModified() {
            return real().getLastModified();
        }

        @Override
        public String getHeaderField(String name) {
            return real().getHeaderField(name);
        }

        @Override
        public String getHeaderField(int index) {
            return real().getHeaderField(index);
        }

        @Override
        public String getHeaderFieldKey(int index) {
            return real().getHeaderFieldKey(index);
        }

        @Override
        public Map<String, List<String>> getHeaderFields() {
            return real().getHeaderFields();
        }
    }

    private static final class InJar extends JarURLConnection {
        private final Plain entry;
        private JarFile jar;

        InJar(URL url, Plain entry) throws IOException {
            super(url);
            this.entry = entry;
        }

        @Override
        public JarFile getJarFile() throws IOException {
            if (jar == null) {
                URLConnection real = entry.real();
                real.setUseCaches(getUseCaches());
                jar = ((JarURLConnection) real).getJarFile();
            }
            return jar;
        }

        @Override
        public void connect() {}

        @Override
        public InputStream getInputStream() throws IOException {
            return entry.getInputStream();
        }

        @Override
        public long getContentLengthLong() {
            return entry.getContentLengthLong();
        }

        @Override
        public String getContentType() {
            return entry.real().getContentType();
        }

        @Override
        public String getHeaderField(String name) {
            return entry.getHeaderField(name);
        }
    }
}
