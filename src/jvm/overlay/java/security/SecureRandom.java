package overlay.java.security;

import java.security.DrbgParameters;
import java.security.NoSuchAlgorithmException;
import java.security.NoSuchProviderException;
import java.security.Provider;
import java.security.SecureRandomParameters;
import java.security.SecureRandomSpi;
import java.util.Locale;
import java.util.Objects;
import overlay.surely.vm.Generators;
import overlay.surely.vm.Machine;

/**
 * An instance without an implementation is an ideal source of draws, and stands for one of the provider SUN. That
 * provider is loaded only if the program asks about it. Any other provider's implementation runs its own code.
 */
public class SecureRandom {
    private static final String SUN = "SUN";

    private Provider provider;
    private SecureRandomSpi secureRandomSpi;
    private String algorithm;
    /** The real DRBG that was asked for with parameters. It knows them, and never draws. */
    private SecureRandom configured;

    public static SecureRandom getInstance(String algorithm) throws NoSuchAlgorithmException {
        return implementation(algorithm) == null ? getInstance$original(algorithm) : ideal(algorithm);
    }

    public static SecureRandom getInstance(String algorithm, String provider)
            throws NoSuchAlgorithmException, NoSuchProviderException {
        boolean isIdeal = implementation(algorithm) != null && SUN.equals(provider);
        return isIdeal ? ideal(algorithm) : getInstance$original(algorithm, provider);
    }

    public static SecureRandom getInstance(String algorithm, Provider provider) throws NoSuchAlgorithmException {
        return idealize(getInstance$original(algorithm, provider));
    }

    public static SecureRandom getInstance(String algorithm, SecureRandomParameters parameters)
            throws NoSuchAlgorithmException {
        return idealize(getInstance$original(algorithm, parameters));
    }

    public static SecureRandom getInstance(String algorithm, SecureRandomParameters parameters, String provider)
            throws NoSuchAlgorithmException, NoSuchProviderException {
        return idealize(getInstance$original(algorithm, parameters, provider));
    }

    public static SecureRandom getInstance(String algorithm, SecureRandomParameters parameters, Provider provider)
            throws NoSuchAlgorithmException {
        return idealize(getInstance$original(algorithm, parameters, provider));
    }

    public static SecureRandom getInstanceStrong() {
        return ideal("NativePRNGBlocking");
    }

    /** The simple name of SUN's class for an algorithm, or null if it has none. */
    private static String implementation(String algorithm) {
        return switch (Objects.requireNonNull(algorithm, "null algorithm name").toUpperCase(Locale.ROOT)) {
            case "DRBG" -> "DRBG";
            case "SHA1PRNG" -> "SecureRandom";
            case "NATIVEPRNG" -> "NativePRNG";
            case "NATIVEPRNGBLOCKING" -> "Blocking";
            case "NATIVEPRNGNONBLOCKING" -> "NonBlocking";
            default -> null;
        };
    }

    private static SecureRandom ideal(String algorithm) {
        SecureRandom generator = new SecureRandom();
        generator.algorithm = algorithm;
        return generator;
    }

    private static SecureRandom idealize(SecureRandom real) {
        if (!real.secureRandomSpi.getClass().getName().startsWith("sun.security.provider.")) {
            return real;
        }
        SecureRandom generator = ideal(real.algorithm);
        generator.configured = generator.isDrbg() ? real : null;
        return generator;
    }

    private boolean isDrbg() {
        return "DRBG".equalsIgnoreCase(algorithm);
    }

    /** Of SUN's algorithms, only DRBG takes parameters and can be reseeded. */
    private SecureRandom drbg() {
        if (!isDrbg()) {
            throw new UnsupportedOperationException();
        }
        try {
            return configured == null ? getInstance$original(algorithm, SUN) : configured;
        } catch (NoSuchAlgorithmException | NoSuchProviderException removed) {
            throw Machine.unsupported("a DRBG whose provider has been removed");
        }
    }

    public final Provider getProvider() {
        return secureRandomSpi == null && provider == null ? Security.getProvider(SUN) : provider;
    }

    public String getAlgorithm() {
        boolean isDefault = secureRandomSpi == null && algorithm == null && getClass() == SecureRandom.class;
        return isDefault ? "NativePRNG" : getAlgorithm$original();
    }

    public SecureRandomParameters getParameters() {
        return secureRandomSpi != null ? getParameters$original() : isDrbg() ? drbg().getParameters() : null;
    }

    @Override
    public String toString() {
        if (secureRandomSpi != null) {
            return toString$original();
        }
        return isDrbg() ? drbg().toString() : implementation(algorithm == null ? "NativePRNG" : algorithm);
    }

    /** A seed only adds to the entropy of every algorithm but SHA1PRNG. */
    public void setSeed(byte[] seed) {
        if (secureRandomSpi != null) {
            setSeed$original(seed);
            return;
        }
        Objects.requireNonNull(seed);
        if ("SHA1PRNG".equalsIgnoreCase(algorithm)) {
            Generators.seedStream(seed);
        }
    }

    /** The JDK's own method takes the seed apart, which would need the value of one that is a draw. */
    public void setSeed(long seed) {
        if (secureRandomSpi != null || getClass() != SecureRandom.class) {
            setSeed$original(seed);
        } else if ("SHA1PRNG".equalsIgnoreCase(algorithm) && seed != 0) {
            Generators.seedStream(new long[] {seed});
        }
    }

    public void reseed() {
        if (secureRandomSpi != null) {
            reseed$original();
        } else if (!isDrbg()) {
            throw new UnsupportedOperationException();
        }
    }

    public void reseed(SecureRandomParameters parameters) {
        if (secureRandomSpi != null || parameters == null) {
            reseed$original(parameters);
        } else {
            requireMet(parameters instanceof DrbgParameters.Reseed asked && offers(0, asked.getPredictionResistance()));
        }
    }

    public void nextBytes(byte[] bytes) {
        if (secureRandomSpi == null) {
            Generators.fill(Objects.requireNonNull(bytes));
        } else {
            nextBytes$original(bytes);
        }
    }

    public void nextBytes(byte[] bytes, SecureRandomParameters parameters) {
        if (secureRandomSpi != null || parameters == null) {
            nextBytes$original(bytes, parameters);
            return;
        }
        Objects.requireNonNull(bytes);
        requireMet(parameters instanceof DrbgParameters.NextBytes asked
                && offers(asked.getStrength(), asked.getPredictionResistance()));
        Generators.fill(bytes);
    }

    private boolean offers(int strength, boolean resistsPrediction) {
        DrbgParameters.Instantiation own = (DrbgParameters.Instantiation) drbg().getParameters();
        return strength <= own.getStrength() && (!resistsPrediction || own.getCapability().supportsPredictionResistance());
    }

    private static void requireMet(boolean isMet) {
        if (!isMet) {
            throw Machine.unsupported("a request with parameters that a SecureRandom cannot meet");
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

    private static native SecureRandom getInstance$original(String algorithm) throws NoSuchAlgorithmException;

    private static native SecureRandom getInstance$original(String algorithm, String provider)
            throws NoSuchAlgorithmException, NoSuchProviderException;

    private static native SecureRandom getInstance$original(String algorithm, Provider provider);

    private static native SecureRandom getInstance$original(String algorithm, SecureRandomParameters parameters);

    private static native SecureRandom getInstance$original(
            String algorithm, SecureRandomParameters parameters, String provider);

    private static native SecureRandom getInstance$original(
            String algorithm, SecureRandomParameters parameters, Provider provider);

    private native String getAlgorithm$original();

    private native SecureRandomParameters getParameters$original();

    private native String toString$original();

    private native void setSeed$original(long seed);

    private native void setSeed$original(byte[] seed);

    private native void reseed$original();

    private native void reseed$original(SecureRandomParameters parameters);

    private native void nextBytes$original(byte[] bytes);

    private native void nextBytes$original(byte[] bytes, SecureRandomParameters parameters);

    private native byte[] generateSeed$original(int count);
}
