import com.google.gson.Gson;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.hl7.fhir.utilities.validation.ValidationMessage;

/**
 * Usage: Reference errors|time PACKAGE_FOLDER...
 *
 * <p>Reads one request a line from standard input, and answers each with a line of JSON.
 */
public final class Reference {
  private static final long WARM_UP_NANOS = 3_000_000_000L;
  private static final int WARM_UP_RUNS = 3;
  private static final int TIMED_RUNS = 11;

  /** `json` is the text of the resource, so that the validator's own parser reads it. */
  record Request(String json, String profile) {}

  record Finding(String id, String path, String message) {}

  record Errors(List<Finding> errors, String crash) {}

  record Timing(double milliseconds) {}

  public static void main(String[] args) throws IOException {
    if (args.length == 0 || !List.of("errors", "time").contains(args[0])) {
      System.err.println("usage: Reference errors|time PACKAGE_FOLDER...");
      System.exit(2);
    }
    var answers = new PrintStream(System.out, true, StandardCharsets.UTF_8);
    // The libraries print to standard output.
    System.setOut(System.err);
    var validator = new OfflineValidator(Arrays.stream(args).skip(1).map(Path::of).toList());
    var gson = new Gson();
    var requests = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line; (line = requests.readLine()) != null; ) {
      Request request = gson.fromJson(line, Request.class);
      byte[] json = request.json().getBytes(StandardCharsets.UTF_8);
      Object answer =
          args[0].equals("time")
              ? time(validator.against(request.profile()), json)
              : errors(validator, json, request.profile());
      answers.println(gson.toJson(answer));
    }
    System.exit(0);
  }

  private static Errors errors(OfflineValidator validator, byte[] json, String profile) {
    try {
      List<ValidationMessage> messages = validator.against(profile).apply(json);
      return new Errors(
          messages.stream().filter(ValidationMessage::isError).map(Reference::finding).toList(), null);
    } catch (RuntimeException | Error crash) {
      // The validator throws a plain Error for some faulty input.
      return new Errors(List.of(), crash.toString());
    }
  }

  private static Finding finding(ValidationMessage message) {
    String id = message.getMessageId() != null ? message.getMessageId() : message.getInvId();
    return new Finding(id == null ? "" : id, message.getLocation(), message.getMessage());
  }

  /** The median, parsing included. */
  private static Timing time(Function<byte[], ?> validation, byte[] json) {
    long warmAt = System.nanoTime() + WARM_UP_NANOS;
    for (int run = 0; run < WARM_UP_RUNS || System.nanoTime() < warmAt; run++) validation.apply(json);
    long[] nanos = new long[TIMED_RUNS];
    for (int run = 0; run < TIMED_RUNS; run++) {
      long start = System.nanoTime();
      validation.apply(json);
      nanos[run] = System.nanoTime() - start;
    }
    Arrays.sort(nanos);
    return new Timing(nanos[TIMED_RUNS / 2] / 1e6);
  }
}
