import java.math.BigInteger;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Plain computation without a random choice. Arguments: loops, calls, collections or big-integers, and a size. */
public class Compute {
    /** Counts primes with a sieve, then follows Collatz sequences. */
    static long loops(int size) {
        boolean[] composite = new boolean[size];
        long total = 0;
        for (int number = 2; number < size; number++) {
            if (!composite[number]) {
                total++;
                for (int multiple = 2 * number; multiple < size; multiple += number) {
                    composite[multiple] = true;
                }
            }
        }
        for (int start = 1; start < size / 10; start++) {
            for (long value = start; value != 1; value = value % 2 == 0 ? value / 2 : 3 * value + 1) {
                total++;
            }
        }
        return total;
    }

    interface Term {
        int value(int x);
    }

    static int fibonacci(int n) {
        return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
    }

    static Term term(int depth) {
        if (depth == 0) {
            return x -> x + 1;
        }
        Term left = term(depth - 1);
        Term right = term(depth - 1);
        return depth % 2 == 0 ? x -> left.value(x) + right.value(x + 1) : x -> left.value(x) ^ right.value(3 * x);
    }

    /** Static recursion, then calls through an interface with three implementations. */
    static long calls(int size) {
        Term term = term(10);
        long total = 0;
        for (int round = 0; round < size; round++) {
            total += fibonacci(17) + term.value(round);
        }
        return total;
    }

    static long collections(int size) {
        Map<Integer, List<Integer>> groups = new HashMap<>();
        Map<String, Integer> counts = new TreeMap<>();
        for (int item = 0; item < size; item++) {
            int key = (int) (item * 2654435761L % 5003);
            groups.computeIfAbsent(key, unused -> new ArrayList<>()).add(item * 31 % 1009);
            counts.merge("k" + key % 97, 1, Integer::sum);
        }
        long total = counts.get("k7");
        for (List<Integer> group : groups.values()) {
            group.sort(null);
            total += group.get(group.size() / 2);
        }
        return total;
    }

    /** A factorial, its digits, and powers modulo a Mersenne prime. */
    static long bigIntegers(int size) {
        BigInteger factorial = BigInteger.ONE;
        for (int factor = 2; factor <= size; factor++) {
            factorial = factorial.multiply(BigInteger.valueOf(factor));
        }
        BigInteger prime = BigInteger.ONE.shiftLeft(521).subtract(BigInteger.ONE);
        BigInteger power = factorial.mod(prime);
        for (int round = 0; round < size / 100; round++) {
            power = power.add(BigInteger.TEN).modPow(prime.shiftRight(2), prime);
        }
        return factorial.toString().length() + power.longValue();
    }

    public static void main(String[] args) {
        int size = Integer.parseInt(args[1]);
        System.out.println(switch (args[0]) {
            case "loops" -> loops(size);
            case "calls" -> calls(size);
            case "collections" -> collections(size);
            case "big-integers" -> bigIntegers(size);
            default -> throw new IllegalArgumentException(args[0]);
        });
    }
}
