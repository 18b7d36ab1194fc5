import java.time.*;
import java.time.format.*;
import java.time.temporal.*;

public class Time {
    public static void main(String[] args) {
        LocalDate leap = LocalDate.parse("2024-02-29");
        Show.show(leap.plusYears(1), leap.getDayOfWeek(), Period.between(LocalDate.EPOCH, leap), leap.get(IsoFields.QUARTER_OF_YEAR));
        Show.show(Duration.ofMillis(90_061_001), Instant.ofEpochSecond(1_700_000_000), leap.with(TemporalAdjusters.firstDayOfNextMonth()));
        Show.show(leap.atTime(13, 5).format(DateTimeFormatter.ofPattern("EEEE d MMMM uuuu, hh:mm a")));
        Show.show(leap.format(DateTimeFormatter.ofLocalizedDate(FormatStyle.LONG)), Instant.now().isBefore(Instant.EPOCH));
        Show.attempt(() -> LocalDate.of(2023, 2, 29));
    }
}
