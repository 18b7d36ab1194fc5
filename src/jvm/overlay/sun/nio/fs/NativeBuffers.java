package overlay.sun.nio.fs;

/** Frees each buffer at once, since a cache would keep old paths in the state. */
class NativeBuffers {
    static NativeBuffer getNativeBufferFromCache(int size) {
        return null;
    }

    static void releaseNativeBuffer(NativeBuffer buffer) {
        buffer.free();
    }
}
