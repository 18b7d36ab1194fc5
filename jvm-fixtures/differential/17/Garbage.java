/** Allocates far more than it keeps, while old and large objects point at new ones. */
public class Garbage {
    record Tree(Tree left, Tree right) {
        static Tree of(int depth) {
            return depth == 0 ? null : new Tree(of(depth - 1), of(depth - 1));
        }

        static int size(Tree tree) {
            return tree == null ? 0 : 1 + size(tree.left) + size(tree.right);
        }
    }

    static Tree[] kept = new Tree[5000];

    public static void main(String[] args) {
        long total = 0;
        for (int round = 0; round < 400; round++) {
            kept[round * 37 % kept.length] = Tree.of(round % 6);
            long[] large = new long[20_000];
            large[round] = Tree.size(Tree.of(9));
            total += large[round];
        }
        for (Tree tree : kept) {
            total += Tree.size(tree);
        }
        Show.show(total);
    }
}
