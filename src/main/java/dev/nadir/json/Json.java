package dev.nadir.json;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.Optional;

/**
 * Nadir's own documents are records, which {@link #write} and {@link #read} convert. Other people's
 * documents, whose shape varies, are read with {@link #tree}.
 *
 * <p>Jackson's {@code ObjectMapper} takes over a tenth of a second to start, which is much of a
 * short command's time. So only {@link #read} starts it, and the rest use Jackson's streaming API.
 */
public final class Json {
  /**
   * Each reader limits its file's size. One string may be most of that, such as an embedded photo.
   */
  private static final JsonFactory FACTORY =
      JsonFactory.builder()
          .streamReadConstraints(
              StreamReadConstraints.builder().maxStringLength(Integer.MAX_VALUE).build())
          .build();

  /** The JVM initialises this class, and so makes the mapper, when it is first used. */
  private static final class Mapper {
    static final ObjectMapper INSTANCE =
        new ObjectMapper()
            .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
            .enable(DeserializationFeature.READ_ENUMS_USING_TO_STRING);
  }

  private Json() {}

  /** One line of JSON. {@link RecordWriter} lists the types and annotations that it takes. */
  public static String write(Object value) {
    StringWriter text = new StringWriter();
    try (JsonGenerator generator = FACTORY.createGenerator(text)) {
      new RecordWriter(generator).write(value);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return text.toString();
  }

  /**
   * Reads a record. Unknown fields are ignored, and missing ones are null or zero, so the record's
   * constructor should check what it needs.
   *
   * @throws JsonProcessingException if the text is not JSON of that shape
   */
  public static <T> T read(String text, Class<T> type) throws JsonProcessingException {
    T value = Mapper.INSTANCE.readValue(text, type);
    if (value == null) {
      throw new JsonProcessingException("it holds only null") {};
    }
    return value;
  }

  /** The same, with nothing for text that is not JSON of that shape. */
  public static <T> Optional<T> tryRead(String text, Class<T> type) {
    try {
      return Optional.of(read(text, type));
    } catch (JsonProcessingException malformed) {
      return Optional.empty();
    }
  }

  /** The first value in {@code text}, or nothing when that is not JSON, or is null. */
  public static Optional<JsonNode> tree(String text) {
    try (JsonParser parser = FACTORY.createParser(text)) {
      return parser.nextToken() == null
          ? Optional.empty()
          : Optional.of(TreeReader.read(parser)).filter(value -> !value.isNull());
    } catch (IOException malformed) {
      return Optional.empty();
    }
  }
}
