import java.util.Random;

/** Draws coupons until it has all n of them, which takes n (1 + 1/2 + ... + 1/n) draws on average. */
public class Coupons {
    static int draws, last = -1;

    public static void main(String[] args) {
        int kinds = Integer.parseInt(args[0]);
        boolean counts = args[1].equals("counted");
        Random random = new Random();
        int missing = (1 << kinds) - 1, coupon = 0;
        while (missing != 0) {
            coupon = random.nextInt(kinds);
            missing &= ~(1 << coupon);
            if (counts) draws++;
        }
        last = coupon;
    }
}
