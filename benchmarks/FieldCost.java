import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.IndexableField;
import org.apache.lucene.store.ByteBuffersDirectory;
import org.apache.solr.common.SolrInputDocument;
import org.apache.solr.common.util.Utils;
import org.apache.solr.core.SolrConfig;
import org.apache.solr.schema.IndexSchema;
import org.apache.solr.schema.IndexSchemaFactory;
import org.apache.solr.update.DocumentBuilder;

/**
 * Prints the CPU seconds that each field type of a schema costs to index. The arguments are the
 * folder above conf/, and a file of documents as JSON Lines.
 *
 * <p>Each type has its own index, and the types take turns, so a slow spell falls on all alike.
 */
public class FieldCost {
  static final int BATCH = 200;

  public static void main(String[] arguments) throws Exception {
    SolrConfig config = new SolrConfig(Path.of(arguments[0]), "solrconfig.xml");
    IndexSchema schema = IndexSchemaFactory.buildIndexSchema("schema.xml", config);
    List<String> lines = Files.readAllLines(Path.of(arguments[1]));
    measure(schema, lines); // so that the JVM has compiled the analysers
    measure(schema, lines).forEach((type, time) -> System.out.println(type + "\t" + time / 1e9));
    System.exit(0);
  }

  static Map<String, Long> measure(IndexSchema schema, List<String> lines) throws Exception {
    Map<String, IndexWriter> writers = new TreeMap<>();
    Map<String, Long> times = new TreeMap<>();
    for (int start = 0; start < lines.size(); start += BATCH) {
      List<String> batch = lines.subList(start, Math.min(start + BATCH, lines.size()));
      for (var each : byType(schema, batch).entrySet()) {
        if (!writers.containsKey(each.getKey())) {
          var settings = new IndexWriterConfig(schema.getIndexAnalyzer()).setRAMBufferSizeMB(100);
          writers.put(each.getKey(), new IndexWriter(new ByteBuffersDirectory(), settings));
        }
        long before = now();
        writers.get(each.getKey()).addDocuments(each.getValue());
        times.merge(each.getKey(), now() - before, Long::sum);
      }
    }
    for (var each : writers.entrySet()) {
      long before = now();
      each.getValue().close();
      times.merge(each.getKey(), now() - before, Long::sum);
    }
    return times;
  }

  /** Splits each document into one part for each field type. */
  static Map<String, List<List<IndexableField>>> byType(IndexSchema schema, List<String> lines) {
    Map<String, List<List<IndexableField>>> documents = new TreeMap<>();
    for (String line : lines) {
      SolrInputDocument input = new SolrInputDocument();
      ((Map<?, ?>) Utils.fromJSONString(line)).forEach((k, v) -> input.addField((String) k, v));
      Map<String, List<IndexableField>> parts = new TreeMap<>();
      for (IndexableField field : DocumentBuilder.toDocument(input, schema)) {
        var declared = schema.getField(field.name());
        String type = declared.indexed() ? declared.getType().getTypeName() : "only stored";
        parts.computeIfAbsent(type, key -> new ArrayList<>()).add(field);
      }
      parts.forEach((type, part) -> documents.computeIfAbsent(type, k -> new ArrayList<>()).add(part));
    }
    return documents;
  }

  static long now() {
    return ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
  }
}
