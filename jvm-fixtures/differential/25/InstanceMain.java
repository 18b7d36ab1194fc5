int calls;

String greet() {
    return "hello " + ++calls;
}

void main() {
    IO.println(greet() + ", " + greet() + " from " + getClass().getName());
    IO.println(IO.readln("> "));
    IO.println(Stream.of(1, 2, 3, 4, 5).gather(Gatherers.windowSliding(3)).toList());
}
