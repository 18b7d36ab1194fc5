import java.util.Arrays;
import java.util.stream.*;

public class ParallelStreams {
    public static void main(String[] args) {
        Show.show(LongStream.range(0, 10_000).parallel().map(n -> n * n).sum());
        Show.show(IntStream.range(0, 30).parallel().boxed().sorted((a, b) -> b - a).collect(Collectors.toList()));
        int[] numbers = new int[10_000];
        Arrays.parallelSetAll(numbers, i -> i * 7919 % 10_007);
        Arrays.parallelSort(numbers);
        Show.show(Arrays.hashCode(numbers));
    }
}
