import static org.easymock.EasyMock.*;

import java.util.ArrayList;
import java.util.List;

/** EasyMock, on a class. */
public class EasyMocks {
    public static void main(String[] args) {
        List<String> list = createMock(ArrayList.class);
        expect(list.get(1)).andReturn("one");
        replay(list);
        Show.show(list.get(1));
        Show.refuse(() -> list.get(2));
    }
}
