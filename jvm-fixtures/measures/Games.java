import java.util.Random;
import surely.Measure;
import surely.Surely;

/** Small games whose averages, tails and odds have closed forms. */
public class Games {
    static final Random random = new Random();
    static int rolls, face, purse = 2, prize;
    static boolean won;
    static double share;
    static String word;

    static boolean roll() {
        rolls++;
        return random.nextInt(6) == 5;
    }

    /** The number of rolls is geometric, with mean 6. */
    static void untilSix() throws InterruptedException {
        while (!roll()) {
            Surely.event("miss");
            Thread.sleep(20);
        }
    }

    /** Rolls until a six, and is won if every roll was even. Given that, the mean number of rolls is 3/2. */
    static void evenRolls() {
        won = true;
        do {
            rolls++;
            face = 1 + random.nextInt(6);
            won &= face % 2 == 0;
        } while (face != 6);
    }

    /** A gambler's ruin from 2 between 0 and 5: won with probability 2/5, after 6 rolls on average. */
    static void ruin() {
        while (purse > 0 && purse < 5) {
            rolls++;
            purse += random.nextBoolean() ? 1 : -1;
        }
        won = purse == 5;
    }

    /** The remainder of 8 values by 3 favours 0 and 1, for a bias of 1/12. */
    static void modulo() {
        int value = random.nextInt(8) % 3;
        face = value;
        prize = 10 * value - 10;
        share = value / 4.0;
        word = value == 2 ? "two" : "" + value;
        System.out.print(word);
    }

    /** Half of the runs roll for ever. */
    static void endless() {
        if (random.nextBoolean()) while (true) roll();
        rolls += 3;
        face = 4;
    }

    /** Waits for up to 100 ms, evenly, after each failure of probability 1/2. */
    static void jitter() throws InterruptedException {
        while (random.nextBoolean()) Thread.sleep(random.nextInt(101));
    }

    /** The program looks at a wide draw only after another draw. */
    static void late() {
        int wide = random.nextInt(1000);
        face = 1 + random.nextInt(2);
        won = wide < 250;
    }

    /** What is counted depends on the day of the week. */
    static void weekly() {
        if (System.currentTimeMillis() / 86_400_000 % 7 == 3) rolls += 5;
        if (random.nextBoolean()) rolls++;
    }

    @Measure(name = "few rolls", value = "mean(rolls) <= 6")
    @Measure("bias(stdout, 2)")
    static void annotated() {
        while (!roll()) {}
        System.out.print(random.nextInt(4) == 0);
    }
}

/** Has members with the names of the built-in words. */
class Words {
    static int elapsed, P;
    static boolean given;

    static int count(String name) {
        return name.length();
    }

    static void play() throws InterruptedException {
        given = Games.random.nextBoolean();
        elapsed = given ? 7 : 1;
        P = 1;
        Thread.sleep(1000);
    }
}
