import com.sun.source.tree.BlockTree;
import com.sun.source.tree.CaseTree;
import com.sun.source.tree.CompilationUnitTree;
import com.sun.source.tree.StatementTree;
import com.sun.source.util.JavacTask;
import com.sun.source.util.SourcePositions;
import com.sun.source.util.TreeScanner;
import com.sun.source.util.Trees;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.TreeSet;
import javax.tools.JavaCompiler;
import javax.tools.ToolProvider;

/**
 * Rewrites the source files that its arguments name, with a call of {@link Pause} before each statement of a block or
 * a case. Every statement stays on its line.
 */
public class InsertPauses {
    /** The statements of a file without `main`, which programs share, are numbered below this. */
    private static final int SHARED_STATEMENTS = 32;

    public static void main(String[] files) throws IOException {
        JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
        var manager = compiler.getStandardFileManager(null, null, StandardCharsets.UTF_8);
        JavacTask task = (JavacTask) compiler.getTask(null, manager, null, null, null, manager.getJavaFileObjects(files));
        for (CompilationUnitTree unit : task.parse()) {
            Path file = Path.of(unit.getSourceFile().toUri());
            StringBuilder text = new StringBuilder(Files.readString(file));
            int number = text.indexOf("void main(") < 0 ? 0 : SHARED_STATEMENTS;
            for (int start : starts(unit, Trees.instance(task).getSourcePositions()).descendingSet()) {
                text.insert(start, "Pause.before(" + number++ + "); ");
            }
            Files.writeString(file, text);
        }
    }

    private static TreeSet<Integer> starts(CompilationUnitTree unit, SourcePositions positions) {
        TreeSet<Integer> starts = new TreeSet<>();
        new TreeScanner<Void, Void>() {
            @Override
            public Void visitBlock(BlockTree block, Void unused) {
                add(block.getStatements());
                return super.visitBlock(block, unused);
            }

            @Override
            public Void visitCase(CaseTree branch, Void unused) {
                if (branch.getCaseKind() == CaseTree.CaseKind.STATEMENT) add(branch.getStatements());
                return super.visitCase(branch, unused);
            }

            private void add(List<? extends StatementTree> statements) {
                for (StatementTree statement : statements) {
                    boolean callsConstructor = statement.toString().matches("(?s)(this|([\\w.]+\\.)?super)\\(.*");
                    if (!callsConstructor) starts.add((int) positions.getStartPosition(unit, statement));
                }
            }
        }.scan(unit, null);
        return starts;
    }
}
