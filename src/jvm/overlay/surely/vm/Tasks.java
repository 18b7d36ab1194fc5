package overlay.surely.vm;

import static java.lang.invoke.MethodHandleInfo.REF_invokeVirtual;

import java.lang.reflect.Member;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;

/** Runs a forked task at once, which is one of the orders that a pool may choose. */
final class Tasks {
    /** The method that runs a task without waiting for its subtasks. Its result has changed between JDKs. */
    private static final Member OLDER = Members.resolve(ForkJoinTask.class, "doExec", "()I");
    private static final int SLOT = Members.slot(OLDER != null ? OLDER : Members.resolve(ForkJoinTask.class, "doExec", "()V"));

    private static native void assumeOneOrder();

    static ForkJoinTask<?> fork(ForkJoinTask<?> task) {
        assumeOneOrder();
        Members.run(REF_invokeVirtual, ForkJoinTask.class, SLOT, OLDER != null ? 'I' : 'V', new Object[] {task});
        return task;
    }

    static Object invoke(ForkJoinPool pool, ForkJoinTask<?> task) {
        return fork(task).join();
    }
}
