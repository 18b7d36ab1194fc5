import java.util.Random;

/** Each method gets a wrong verdict from a search in which one shortcut is broken on purpose. */
public class Sabotage {
    static final Random random = new Random();
    static boolean lit;

    int notAMemo;

    static int fieldAfterADraw() {
        Sabotage object = new Sabotage();
        object.notAMemo = 1;
        return random.nextBoolean() ? object.notAMemo : -1;
    }

    static void fieldFails() {
        assert fieldAfterADraw() != 1;
    }

    static void fieldHolds() {
        assert fieldAfterADraw() != 0;
    }

    static String propertyAfterADraw() {
        System.setProperty("mode", "fast");
        return random.nextBoolean() ? System.getProperty("mode") : "slow";
    }

    static void propertyFails() {
        assert !"fast".equals(propertyAfterADraw());
    }

    static void propertyHolds() {
        assert propertyAfterADraw() != null;
    }

    /** The table is frozen at the first draw, and changed before the second. */
    static int elementAfterADraw() {
        int[] table = new int[20_000];
        random.nextBoolean();
        table[7] = 1;
        return random.nextBoolean() ? table[7] : -1;
    }

    static void tableFails() {
        assert elementAfterADraw() != 1;
    }

    static void tableHolds() {
        assert elementAfterADraw() != 0;
    }

    /** The library holds the array at the first draw, and the array is changed before the second. */
    static int settingAfterADraw() {
        int[] setting = new int[1];
        System.getProperties().put("setting", setting);
        random.nextBoolean();
        setting[0] = 1;
        return random.nextBoolean() ? setting[0] : -1;
    }

    static void settingFails() {
        assert settingAfterADraw() != 1;
    }

    static void settingHolds() {
        assert settingAfterADraw() != 0;
    }

    static void alwaysBlink() {
        random.nextBoolean();
        lit = true;
        lit = false;
    }

    static void blink() {
        if (random.nextBoolean()) alwaysBlink();
    }

    static void upperHalf() {
        assert random.nextInt(4000) < 3000;
    }

    static void tie() {
        assert random.nextInt(2048) != random.nextInt(2048);
    }

    static void freshHash() {
        int first = new Object().hashCode();
        random.nextBoolean();
        assert new Object().hashCode() != first;
    }
}
