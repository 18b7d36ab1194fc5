import probabilistic.Choice;

/** Sends forty packets with a code that can repair two losses. */
public class Uplink {
    static final double[] ARRIVES_OR_NOT = {0.999, 0.001};

    public static void main(String[] args) {
        boolean[] lost = new boolean[40];
        for (int packet = 0; packet < lost.length; packet++) {
            lost[packet] = Choice.make(ARRIVES_OR_NOT) == 1;
        }
        int losses = 0;
        for (boolean isLost : lost) {
            losses += isLost ? 1 : 0;
        }
        assert losses <= 2 : "beyond repair";
    }
}
