import java.time.*;
import java.util.*;

public class TimeZones {
    public static void main(String[] args) {
        ZonedDateTime before = LocalDateTime.of(2021, 3, 28, 1, 30).atZone(ZoneId.of("Europe/Paris"));
        Show.show(before.plusHours(1), before.withZoneSameInstant(ZoneId.of("Asia/Kolkata")), ZoneId.systemDefault());
        Calendar calendar = new GregorianCalendar(TimeZone.getTimeZone("America/Toronto"));
        calendar.setTimeInMillis(1_600_000_000_000L);
        calendar.add(Calendar.MONTH, 3);
        Show.show(calendar.get(Calendar.HOUR_OF_DAY), calendar.get(Calendar.WEEK_OF_YEAR), calendar.getTime());
    }
}
