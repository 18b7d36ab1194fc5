import java.util.Arrays;
import java.util.concurrent.*;
import java.util.stream.*;

public class ParallelStreams {
    static class Fibonacci extends RecursiveTask<Integer> {
        final int n;

        Fibonacci(int n) {
            this.n = n;
        }

        protected Integer compute() {
            return n < 2 ? n : new Fibonacci(n - 1).fork().join() + new Fibonacci(n - 2).invoke();
        }
    }

    public static void main(String[] args) {
        Show.show(new ForkJoinPool().invoke(new Fibonacci(12)), IntStream.range(0, 999).parallel().anyMatch(n -> n == 500));
        Show.show(LongStream.range(0, 10_000).parallel().map(n -> n * n).sum());
        Show.show(IntStream.range(0, 30).parallel().boxed().sorted((a, b) -> b - a).collect(Collectors.toList()));
        int[] numbers = new int[10_000];
        Arrays.parallelSetAll(numbers, i -> i * 7919 % 10_007);
        Arrays.parallelSort(numbers);
        Show.show(Arrays.hashCode(numbers));
    }
}
