import java.util.*;
import java.util.stream.*;

public class Streams {
    public static void main(String[] args) {
        List<String> words = List.of("pear", "fig", "apple", "plum", "fig", "banana");
        Show.show(words.stream().collect(Collectors.groupingBy(String::length, TreeMap::new, Collectors.joining("/"))));
        Show.show(words.stream().distinct().sorted().flatMap(word -> word.chars().boxed()).skip(3).limit(5).toList());
        Show.show(IntStream.rangeClosed(1, 100).filter(n -> n % 7 == 0).summaryStatistics());
        Show.show(Stream.iterate(1L, n -> n * 3).takeWhile(n -> n < 1000).mapToDouble(n -> 1.0 / n).sum());
        Show.show("" + words.stream().collect(Collectors.teeing(Collectors.counting(), Collectors.toSet(), (n, set) -> n + " " + set)));
        Show.attempt(() -> words.stream().collect(Collectors.toMap(word -> word, String::length)));
    }
}
