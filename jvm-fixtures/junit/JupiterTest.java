import static org.junit.jupiter.api.Assertions.*;

import java.lang.annotation.*;
import java.nio.file.*;
import java.time.Duration;
import java.util.*;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.*;
import org.junit.jupiter.api.*;
import org.junit.jupiter.api.condition.*;
import org.junit.jupiter.api.extension.*;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.*;

/** The features of JUnit 5. The comment after a test's name is its outcome, or the probability that it fails. */
class JupiterTest extends JupiterBase implements JupiterContract {
    static int sides;
    static boolean isDirty;
    int roll;

    @BeforeAll
    static void chooseDie() {
        sides = 4;
    }

    @BeforeEach
    void rollIt() {
        roll = RANDOM.nextInt(sides);
    }

    @AfterEach
    void isClean() {
        assertFalse(isDirty);
    }

    @Test
    void usesFixtures() { // 1/4
        assertNotEquals(0, roll);
    }

    @Test
    void failsAfterwards() { // 1/2
        isDirty = roll < 2;
    }

    @Test
    void startsAfresh() { // 0
        assertFalse(isDirty);
        assertNull(System.setProperty("touched", "yes"));
    }

    @Test
    void startsAfreshToo() { // 0
        assertNull(System.setProperty("touched", "yes"));
    }

    @Test
    void expectsAnException() { // 1/4
        assertThrows(ArithmeticException.class, () -> System.out.println(1 / (roll / 3)));
    }

    @Test
    void assumes() { // 1/4
        Assumptions.assumeTrue(roll % 2 == 0);
        assertEquals(0, roll);
    }

    @Test
    void assumesInVain() { // skipped
        Assumptions.assumeTrue(roll > 4);
    }

    @Test
    @Disabled("not yet")
    void isDisabled() { // skipped
        fail();
    }

    @Test
    @EnabledOnOs(OS.WINDOWS)
    void isForAnotherSystem() { // skipped
        fail();
    }

    @RepeatedTest(3)
    void repeats() { // 37/64
        assertNotEquals(0, roll);
    }

    @ParameterizedTest
    @CsvSource({"1, one", "2, two"})
    void takesParameters(int least, String name) { // 5/8
        assertTrue(roll >= least, name);
    }

    static IntStream drawnParameters() {
        return IntStream.of(RANDOM.nextInt(3));
    }

    @ParameterizedTest
    @MethodSource("drawnParameters")
    void drawsItsParameters(int drawn) { // 1/3
        assertNotEquals(0, drawn);
    }

    @TestFactory
    Stream<DynamicTest> makesTests() { // 1/2
        return Stream.of(0, 1).map(value -> DynamicTest.dynamicTest("not " + value, () -> assertNotEquals(value, roll)));
    }

    @Test
    void overloaded() { // 7/16
        assertNotEquals(0, roll);
    }

    @Test
    void overloaded(TestInfo info) {
        assertNotEquals(0, roll);
    }

    @Retention(RetentionPolicy.RUNTIME)
    @Test
    @ExtendWith(Seven.class)
    @interface LuckyTest {}

    static class Seven implements ParameterResolver, TestExecutionExceptionHandler {
        public boolean supportsParameter(ParameterContext parameter, ExtensionContext context) {
            return parameter.getParameter().getType() == long.class;
        }

        public Object resolveParameter(ParameterContext parameter, ExtensionContext context) {
            return 7L;
        }

        public void handleTestExecutionException(ExtensionContext context, Throwable thrown) throws Throwable {
            if (!(thrown instanceof IllegalStateException)) throw thrown;
        }
    }

    @LuckyTest
    void isExtended(long seven) { // 1/4
        if (roll == 0) throw new IllegalStateException("forgiven");
        assertNotEquals(seven, roll + 4);
    }

    @Test
    void writesFiles(@TempDir Path folder) throws Exception { // 1/4
        Files.writeString(folder.resolve("roll"), "" + roll);
        try (Stream<Path> files = Files.list(folder)) {
            assertEquals(1, files.count());
        }
        assertNotEquals("3", Files.readString(folder.resolve("roll")));
    }

    @Test
    @Timeout(value = 250, unit = TimeUnit.MILLISECONDS)
    void retriesInTime() throws Exception { // 1/8
        while (RANDOM.nextBoolean()) Thread.sleep(100);
    }

    @Test
    @Timeout(value = 1, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
    void waitsInVain() throws Exception { // 1/4
        new CountDownLatch(roll == 0 ? 1 : 0).await();
    }

    @Test
    void isAbandoned() { // 1/4
        assertEquals(roll, assertTimeoutPreemptively(Duration.ofMillis(250), () -> {
            Thread.sleep(100L * roll);
            return roll;
        }));
    }

    @Test
    void isTimed() { // 1/2
        assertTimeout(Duration.ofMillis(150), () -> Thread.sleep(100L * roll));
    }

    @Test
    void hangs() { // 1/4
        while (roll == 0) {}
    }

    @Test
    void exits() { // 1/4
        if (roll == 0) System.exit(0);
    }

    @Test
    void alwaysFails() { // 1
        assertEquals(4, roll);
    }

    @Test
    void opensASocket() throws Exception { // unknown
        new java.net.ServerSocket().close();
    }

    @Nested
    class Twice {
        @BeforeEach
        void doubleIt() {
            roll *= 2;
        }

        @Test
        void isNested() { // 1/4
            assertNotEquals(6, roll);
        }
    }
}

abstract class JupiterBase {
    static final Random RANDOM = new Random();

    @Test
    void isInherited() { // 1/5
        assertNotEquals(0, RANDOM.nextInt(5));
    }

    @Nested
    class Shared {
        @Test
        void isNestedInTheBase() { // 1/7
            assertNotEquals(0, RANDOM.nextInt(7));
        }
    }
}

interface JupiterContract {
    @Test
    default void comesFromAnInterface() { // 1/2
        assertTrue(new Random().nextBoolean());
    }
}

@TestMethodOrder(MethodOrderer.Random.class)
class FailingAtTheEnd {
    static boolean isBroken;

    @AfterAll
    static void isWhole() {
        assertFalse(isBroken);
    }

    @Test
    void breaksItsClass() { // 1/3
        isBroken = new Random().nextInt(3) == 0;
    }

    @Test
    void makesNoChoice() { // 0
    }
}

class DrawingEarly {
    static final int LIMIT = new Random().nextInt(3);

    @RegisterExtension
    static final BeforeAllCallback LIMITED = context -> assertTrue(LIMIT < 3);

    @Test
    void drawsBeforeItIsChosen() { // 1/3
        assertNotEquals(0, LIMIT);
    }

    @Test
    void drawsAnewForEachTest() { // 2/3
        assertEquals(0, LIMIT);
    }
}

@Disabled
class AllDisabled {
    static final int BROKEN = Integer.parseInt("x");

    @Test
    void isInADisabledClass() { // skipped
    }
}
