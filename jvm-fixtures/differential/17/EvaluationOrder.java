public class EvaluationOrder {
    static int counter;
    long wide;

    static int next() {
        return ++counter;
    }

    public static void main(String[] args) {
        int i = 1;
        int[] a = new int[8];
        a[i++] = a[i++] = i++ + ++i;
        i += i++ * (i = 2) + i--;
        int j = i + (i = 40) + i;
        Show.show(a, i, j);
        long[] longs = {1, 2, 3};
        EvaluationOrder self = new EvaluationOrder();
        long sum = longs[next()]++ + (self.wide += longs[next()] <<= 33) + self.wide--;
        byte small = 120;
        small += 300.7;
        char letter = 'a';
        letter *= 1000;
        Show.show(longs, sum, self.wide, small, (int) letter, counter + next() + counter, i > 3 ? i++ : j--, i);
    }
}
