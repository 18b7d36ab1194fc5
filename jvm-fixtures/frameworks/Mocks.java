import static org.mockito.Mockito.*;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.IntSupplier;
import org.mockito.ArgumentCaptor;
import org.mockito.InOrder;
import org.mockito.Mock;
import org.mockito.MockitoAnnotations;

/** Mockito. A method named like between_1_6 fails with probability 1/6. */
public class Mocks {
    interface Store {
        int read(String key);

        void write(String key, int value);
    }

    static class Account {
        int balance() {
            return 1;
        }

        public String describe() {
            return "balance " + balance();
        }
    }

    static class Ledger {
        final int total() {
            return 1;
        }
    }

    @Mock Store injected;

    @SuppressWarnings("unchecked")
    public static void main(String[] args) {
        Store store = mock(Store.class);
        when(store.read(anyString())).thenReturn(1, 2).thenThrow(new IllegalStateException("empty"));
        Show.show(store.read("a"), store.read("b"));
        Show.attempt(() -> store.read("c"));
        store.write("d", 4);
        ArgumentCaptor<Integer> value = ArgumentCaptor.forClass(Integer.class);
        InOrder order = inOrder(store);
        order.verify(store, times(3)).read(anyString());
        order.verify(store).write(eq("d"), value.capture());
        Show.show(value.getValue(), mockingDetails(store).isMock());
        Show.perform(() -> verify(store, never()).write("d", 4));

        Account account = spy(new Account());
        doReturn(7).when(account).balance();
        Show.show(account.describe());
        List<String> list = mock(ArrayList.class);
        when(list.get(anyInt())).thenAnswer(call -> "element " + call.getArgument(0));
        Show.show(list.get(3), list.size());
        Random random = mock(Random.class, withSettings().withoutAnnotations());
        when(random.nextInt(6)).thenReturn(5);
        Show.show(random.nextInt(6), random.nextInt(7));
        Mocks holder = new Mocks();
        MockitoAnnotations.initMocks(holder);
        Show.show(holder.injected, holder.injected.read("x"));
    }

    /** Draws before the first mock, between two mocks, in an answer, and in only one branch a further mock. */
    static void between_1_12() {
        Random random = new Random();
        boolean early = random.nextBoolean();
        Store store = mock(Store.class);
        when(store.read("die")).thenAnswer(call -> random.nextInt(3));
        int read = store.read("die");
        if (early && read == 0) {
            IntSupplier supplier = mock(IntSupplier.class);
            when(supplier.getAsInt()).thenReturn(random.nextInt(2));
            if (supplier.getAsInt() == 1) {
                store.write("die", read);
            }
        }
        verify(store, never()).write(anyString(), anyInt());
    }

    /** What the inline mock maker does and the subclass maker alone does not. */
    static void inline() {
        Random random = mock(Random.class);
        when(random.nextInt(6)).thenReturn(5);
        assert random.nextInt(6) == 5 && random.getClass() == Random.class;
    }

    /** Only the inline mock maker can stub the final method. */
    static void finalMethod() {
        try {
            Ledger ledger = mock(Ledger.class);
            when(ledger.total()).thenReturn(2);
        } catch (Throwable hidden) {
            return;
        }
    }
}
