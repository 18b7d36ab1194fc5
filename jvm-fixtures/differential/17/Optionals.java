import java.util.*;

public class Optionals {
    public static void main(String[] args) {
        Optional<String> some = Optional.of("value");
        Show.show(some.map(String::length).filter(n -> n > 9).or(() -> Optional.of(0)), OptionalInt.empty().orElse(3));
        some.ifPresentOrElse(Show::show, () -> Show.show("none"));
        Show.attempt(() -> Optional.empty().orElseThrow());
        Show.attempt(() -> Objects.requireNonNull(null, "named"));
        Show.attempt(() -> Objects.checkIndex(5, 5));
        Show.show(Objects.hash(1, "a", null), UUID.nameUUIDFromBytes(new byte[] {1}), UUID.fromString("1-2-3-4-5"));
    }
}
