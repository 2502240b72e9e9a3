package dev.nadir.geo;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A keyword of well-known text with what stands in its brackets: plain values, and further
 * keywords.
 */
record WktNode(String keyword, List<String> values, List<WktNode> children) {
  private static final Pattern TOKEN =
      Pattern.compile("\\G[\\s,]*+(?:(\\w++)\\s*+[\\[(]|\"([^\"]*+)\"|([\\w.+-]++)|[\\])])");
  private static final int MAX_DEPTH = 16;

  /** Nothing, unless the text starts with one whole node. */
  static Optional<WktNode> parse(String text) {
    Deque<WktNode> open = new ArrayDeque<>();
    Matcher token = TOKEN.matcher(text);
    while (token.find() && open.size() < MAX_DEPTH && (token.group(1) != null || !open.isEmpty())) {
      if (token.group(1) != null) {
        open.push(
            new WktNode(
                token.group(1).toUpperCase(Locale.ROOT), new ArrayList<>(), new ArrayList<>()));
      } else if (token.group(2) != null || token.group(3) != null) {
        open.element().values.add(token.group(2) != null ? token.group(2) : token.group(3));
      } else {
        WktNode closed = open.pop();
        if (open.isEmpty()) {
          return Optional.of(closed);
        }
        open.element().children.add(closed);
      }
    }
    return Optional.empty();
  }

  /** The first child with one of these keywords. */
  Optional<WktNode> child(String... keywords) {
    return children.stream().filter(child -> List.of(keywords).contains(child.keyword)).findFirst();
  }

  String text(int index) {
    return index < values.size() ? values.get(index) : "";
  }

  /** NaN where there is no number. */
  double number(int index) {
    return text(index).matches("[-+]?(\\d+\\.?\\d*|\\.\\d+)([eE][-+]?\\d+)?")
        ? Double.parseDouble(text(index))
        : Double.NaN;
  }
}
