import static org.junit.Assert.*;

import java.io.File;
import java.nio.file.Files;
import java.util.*;
import org.junit.*;
import org.junit.experimental.runners.Enclosed;
import org.junit.experimental.theories.*;
import org.junit.rules.*;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

/** The features of JUnit 4. The comment after a test's name is its outcome, or the probability that it fails. */
public class ClassicTest {
    static final Random RANDOM = new Random();
    static int sides;
    int roll;

    @Rule public final TemporaryFolder folder = new TemporaryFolder();
    @Rule public final ErrorCollector errors = new ErrorCollector();

    @BeforeClass
    public static void chooseDie() {
        sides = 4;
    }

    @Before
    public void rollIt() {
        roll = RANDOM.nextInt(sides);
    }

    @Test
    public void rolls() { // 1/4
        assertNotEquals(0, roll);
    }

    @Test
    public void rollsMore() { // 0
        assertTrue(roll < 4);
    }

    @Test(expected = IllegalArgumentException.class)
    public void expectsAnException() { // 3/4
        RANDOM.nextInt(roll);
    }

    @Test
    public void assumes() { // 1/4
        Assume.assumeTrue(roll % 2 == 0);
        assertEquals(0, roll);
    }

    @Ignore
    @Test
    public void isIgnored() { // skipped
        fail();
    }

    @Test
    public void collectsErrors() { // 1/2
        if (roll < 2) errors.addError(new IllegalStateException());
    }

    @Test
    public void writesFiles() throws Exception { // 1/4
        File file = folder.newFile();
        Files.write(file.toPath(), new byte[roll]);
        assertTrue(file.length() > 0);
    }

    @Test(timeout = 250)
    public void retriesInTime() throws Exception { // 1/8
        while (RANDOM.nextBoolean()) Thread.sleep(100);
    }

    @RunWith(Parameterized.class)
    public static class WithParameters {
        @Parameterized.Parameter public int sides;
        @Rule public final Timeout timeout = Timeout.seconds(1);

        @Parameterized.Parameters(name = "{0} sides")
        public static List<Integer> sides() {
            return List.of(2, 4);
        }

        @Test
        public void isNeverZero() { // 5/8
            assertNotEquals(0, RANDOM.nextInt(sides));
        }

        @Test
        public void swallowsTheInterrupt() { // 1/2
            try {
                Thread.sleep(sides == 2 && RANDOM.nextBoolean() ? 2000 : 10);
            } catch (InterruptedException ignored) {
            }
        }
    }

    @RunWith(Theories.class)
    public static class WithTheories {
        @DataPoints public static final int[] SIDES = {2, 3};

        @Theory
        public void holdsForAll(int sides) { // 2/3
            assertNotEquals(0, RANDOM.nextInt(sides));
        }
    }

    @RunWith(Parameterized.class)
    public static class WithLazyParameters {
        @Parameterized.Parameter public int face;

        @Parameterized.Parameters
        public static Iterable<Integer> faces() {
            return new Random().ints(2, 0, 3).boxed()::iterator;
        }

        @Test
        public void getsDrawsThatJUnitMakes() { // 5/9
            assertNotEquals(0, face);
        }
    }

    @RunWith(Enclosed.class)
    public static class Enclosing {
        @BeforeClass
        public static void chooseDie() {
            sides = 5;
        }

        public static class Inside {
            @Test
            public void hasTheOuterFixture() { // 1/5
                assertNotEquals(0, RANDOM.nextInt(sides));
            }
        }
    }

    public static class Decorated extends junit.framework.TestCase {
        public static junit.framework.Test suite() {
            return new junit.extensions.TestSetup(new junit.framework.TestSuite(Decorated.class)) {
                @Override
                protected void tearDown() {
                    assertTrue(RANDOM.nextBoolean());
                }
            };
        }

        public void testWithAFailingDecorator() { // 1/2
        }
    }

    public static class Static {
        @Test
        public static void isStatic() { // 1
        }
    }

    public static class Invalid {
        @Test
        void isNotPublic() { // 1
        }
    }

    public static class Ancient extends junit.framework.TestCase {
        int roll;

        @Override
        protected void setUp() {
            roll = RANDOM.nextInt(3);
        }

        public void testInTheOldStyle() { // 1/3
            assertTrue(roll > 0);
        }
    }
}
