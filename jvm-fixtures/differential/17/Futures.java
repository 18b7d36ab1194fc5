import java.util.concurrent.*;

public class Futures {
    public static void main(String[] args) throws Exception {
        CompletableFuture<Integer> source = new CompletableFuture<>();
        CompletableFuture<String> result = source.thenApply(n -> 10 / n).handle((value, thrown) -> value + " " + thrown);
        Show.show(result.isDone(), source.complete(0), result.get());
        Show.show(CompletableFuture.supplyAsync(() -> 2, Runnable::run).thenCombine(source, Integer::sum).join());
        FutureTask<String> task = new FutureTask<>(() -> "ran");
        task.run();
        Show.show(task.get());
        Show.attempt(() -> new CompletableFuture<>().get(1, TimeUnit.MILLISECONDS));
    }
}
