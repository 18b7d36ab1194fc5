package overlay.java.security;

import java.security.NoSuchAlgorithmException;
import java.security.SecureRandomParameters;
import java.security.SecureRandomSpi;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import overlay.surely.vm.Generators;

/** Needs no provider: unless a subclass brings an implementation, it is an ideal source of draws. */
public class SecureRandom {
    private SecureRandomSpi secureRandomSpi;
    private String algorithm;

    public static SecureRandom getInstance(String algorithm) throws NoSuchAlgorithmException {
        String name = Objects.requireNonNull(algorithm, "null algorithm name").toUpperCase(Locale.ROOT);
        if (!List.of("DRBG", "SHA1PRNG", "NATIVEPRNG", "NATIVEPRNGBLOCKING", "NATIVEPRNGNONBLOCKING").contains(name)) {
            throw new NoSuchAlgorithmException(algorithm + " SecureRandom not available");
        }
        SecureRandom generator = new SecureRandom();
        generator.algorithm = algorithm;
        return generator;
    }

    public static SecureRandom getInstance(String algorithm, String provider) throws NoSuchAlgorithmException {
        return getInstance(algorithm);
    }

    public static SecureRandom getInstance(String algorithm, SecureRandomParameters parameters)
            throws NoSuchAlgorithmException {
        return getInstance(algorithm);
    }

    public static SecureRandom getInstanceStrong() throws NoSuchAlgorithmException {
        return getInstance("NativePRNGBlocking");
    }

    public String getAlgorithm() {
        if (secureRandomSpi != null) {
            return getAlgorithm$original();
        }
        return algorithm == null ? "NativePRNG" : algorithm;
    }

    @Override
    public String toString() {
        return secureRandomSpi == null ? getAlgorithm() : toString$original();
    }

    public void setSeed(long seed) {
        if (secureRandomSpi == null) {
            seeded();
        } else {
            setSeed$original(seed);
        }
    }

    public void setSeed(byte[] seed) {
        if (secureRandomSpi == null) {
            Objects.requireNonNull(seed);
            seeded();
        } else {
            setSeed$original(seed);
        }
    }

    /** A seed only adds to the entropy of the other algorithms. */
    private void seeded() {
        if ("SHA1PRNG".equalsIgnoreCase(algorithm)) {
            Generators.seedStream();
        }
    }

    public void reseed() {
        if (secureRandomSpi != null) {
            reseed$original();
        }
    }

    public void nextBytes(byte[] bytes) {
        if (secureRandomSpi == null) {
            Generators.fill(bytes);
        } else {
            nextBytes$original(bytes);
        }
    }

    public byte[] generateSeed(int count) {
        if (secureRandomSpi != null || count < 0) {
            return generateSeed$original(count);
        }
        byte[] seed = new byte[count];
        Generators.fill(seed);
        return seed;
    }

    public static byte[] getSeed(int count) {
        return new SecureRandom().generateSeed(count);
    }

    private native String getAlgorithm$original();

    private native String toString$original();

    private native void setSeed$original(long seed);

    private native void setSeed$original(byte[] seed);

    private native void reseed$original();

    private native void nextBytes$original(byte[] bytes);

    private native byte[] generateSeed$original(int count);
}
