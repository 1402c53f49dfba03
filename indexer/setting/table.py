"""Every setting, with its type, default and meaning. The reference page is made from this."""

from typing import Any, NamedTuple

from . import converters as convert


class Setting(NamedTuple):
    """One row of the table of settings."""

    converter: convert.Converter
    default: Any
    meaning: str


_LEVEL = convert.one_of("debug", "info", "warning", "error", warn="warning", fatal="error")

# fmt: off
SETTINGS = {
    "id_field": Setting(convert.text, "id", "The field that identifies a document."),
    "allow_nil_values": Setting(convert.boolean, False, "Keep `None` among a field's values."),
    "allow_duplicate_values": Setting(convert.boolean, True, "Keep a value that a field already has."),
    "allow_empty_fields": Setting(convert.boolean, False, "Keep a field that has no values."),
    "mapping_rescue": Setting(convert.function, None, "A function `(context, error)`, called when a rule raises. If it returns, the record goes on without that rule's values."),
    "rule_timeout": Setting(convert.seconds, 300, "Seconds that a record's rules may take before it fails. 0: no limit."),
    "processing_thread_pool": Setting(convert.count, None, "Worker processes (`-j`). 0 and 1 map in the main process. Unset: one for each usable core, up to 16, leaving one core to a Solr on this machine."),
    "dask.address": Setting(convert.text, None, "A Dask scheduler whose workers map the records (`--dask`)."),
    "dask.send_directly": Setting(convert.boolean, True, "Let Dask's workers send their documents to SolrCloud themselves."),

    "reader_class_name": Setting(convert.text, "marc", "`marc`, `xml` for XML other than MARCXML, or `module:Class` (`-r`)."),
    "marc_source.type": Setting(convert.one_of("binary", "xml", "json", "mrk", "aleph", ndj="json"), None, "The format to assume where content does not show it: `binary`, `xml`, `json`, `mrk` or `aleph` (`-t`)."),
    "marc_source.encoding": Setting(convert.encoding, None, "The encoding of records that are not marked and valid as UTF-8. Unset: decided for each record."),
    "marc_source.normalization": Setting(convert.one_of("nfc", "none"), "nfc", "`nfc`, or `none` to leave UTF-8 text as catalogued."),
    "marc_source.strict": Setting(convert.boolean, False, "Fail a record that needs any repair (`--strict`)."),
    "marc_source.holdings": Setting(convert.paths, None, "Files of holdings records to join to the bibs, in any order (`--holdings`)."),
    "marc_source.hosts": Setting(convert.paths, None, "Files of the hosts of bound-withs, whose holdings and items their parts get (`--hosts`)."),
    "marc_source.authorities": Setting(convert.paths, None, "Files of authority records, which give headings their see-from forms (`--authorities`)."),
    "marc_source.authority_link": Setting(convert.subfield_code, None, "The subfield in which a heading has the 001 of its authority, or empty for none. Unset: `9` in a record with Koha's 999 $c."),
    "holdings.updates": Setting(convert.one_of("with_bib", "separate"), "with_bib", "In a sync: `with_bib` if a bib's update comes with all its holdings records, or `separate` if it keeps those that are stored."),
    "nokogiri.each_record_xpath": Setting(convert.text, None, "In other XML, the XPath of each record. Unset: a file is one record."),
    "nokogiri.namespaces": Setting(convert.pairs, {}, "The prefixes that XPaths use, and their namespaces."),
    "nokogiri.strict_mode": Setting(convert.boolean, False, "Refuse other XML that is not well formed."),
    "oai_pmh.start_url": Setting(convert.text, None, "An OAI-PMH request to harvest when no input is named."),
    "oai_pmh.timeout": Setting(convert.timeout, 60, "Seconds to wait for the endpoint's reply."),
    "oai_pmh.retry_seconds": Setting(convert.seconds, 300, "How long to wait out the endpoint's outage."),
    "oai_pmh.id_pattern": Setting(convert.pattern, "([^:]*)$", "Finds a deleted record's 001 in its OAI identifier: the first group, or the whole match."),
    "oai_pmh.key_field": Setting(convert.text, None, "Where what that pattern finds is not the 001: the indexed field that holds it. A delete then goes to the document with that value."),

    "rejects.file": Setting(convert.text, None, "Where failed records go (`--rejects`). Unset: a new `bibdex-rejects-TIME.jsonl`."),
    "rejects.overwrite": Setting(convert.boolean, False, "Replace a reject file that exists (`--overwrite-rejects`)."),
    "rejects.max_count": Setting(convert.count, 100, "A run stops when more records than this have failed, and they pass `rejects.max_share` too."),
    "rejects.max_share": Setting(convert.share, 0.1, "The share of the records read that may fail. 1 never stops a run."),

    "writer_class_name": Setting(convert.text, None, "`json`, `solr`, `csv`, `tsv`, `yaml`, `debug`, `null` or `module:Class` (`-w`). Unset: `solr` with a URL, else `json`."),
    "writer": Setting(convert.instance, None, "A writer object, which overrides the name."),
    "output_file": Setting(convert.text, None, "Where a text writer writes (`-o`). Unset: `output_stream`."),
    "output_stream": Setting(convert.instance, None, "An open file to write to, which is left open. Unset: standard output."),
    "json_writer.pretty_print": Setting(convert.boolean, False, "Indent each document."),
    "debug_writer.idfield": Setting(convert.text, None, "The field in the first column, or `record_position`. Unset: `id_field`."),
    "debug_writer.format": Setting(convert.text, "%-12s %-25s %s", "The layout of id, field name and values."),
    "delimited_writer.fields": Setting(convert.names, None, "The columns of `csv` and `tsv`. Unset: every field that a rule names."),
    "delimited_writer.delimiter": Setting(convert.text, None, "Between cells. Unset: a comma for `csv`, a tab for `tsv`."),
    "delimited_writer.internal_delimiter": Setting(convert.text, "|", "Between the values in a cell."),
    "delimited_writer.header": Setting(convert.boolean, True, "Write a row of field names first."),
    "marcout.type": Setting(convert.one_of("binary", "xml", "json", "mrk", "human"), None, "What `convert` writes (`--to`). Unset: by the output's ending, else `binary`."),
    "marcout.allow_oversized": Setting(convert.boolean, False, "Write binary records that are too long, with zeros for the numbers that do not fit."),

    "solr.url": Setting(convert.urls, None, "The core or collection (`-u`). Several nodes are a list, or divided by commas."),
    "solr.update_url": Setting(convert.text, None, "The update handler, where it is not `solr.url` + `/update`."),
    "solr_writer.batch_size": Setting(convert.integer, 500, "The most documents in one request."),
    "solr_writer.thread_pool": Setting(convert.count, 2, "Requests under way at once."),
    "solr_writer.max_skipped": Setting(convert.integer, -1, "Stop when Solr has refused more documents than this. Negative: no limit of its own."),
    "solr_writer.check_schema": Setting(convert.boolean, True, "Hold documents against Solr's schema before sending them."),
    "solr_writer.commit_on_close": Setting(convert.boolean, True, "Commit at the end of a run."),
    "solr_writer.commit_every": Setting(convert.timeout, None, "Also commit after this many seconds of loading."),
    "solr_writer.commit_within": Setting(convert.count, None, "Solr's `commitWithin`, in milliseconds."),
    "solr_writer.build_suggester": Setting(convert.boolean, False, "After the last commit, build the suggester (`--suggest`)."),
    "solr_writer.solr_update_args": Setting(convert.pairs, {}, "Parameters for adds and deletes, such as `update.chain`."),
    "solr_writer.commit_solr_update_args": Setting(convert.pairs, {"commit": "true"}, "Parameters for commits."),
    "solr_writer.http_timeout": Setting(convert.timeout, 60, "Seconds to wait for a reply."),
    "solr_writer.commit_timeout": Setting(convert.timeout, 600, "Seconds to wait for a commit."),
    "solr_writer.retry_seconds": Setting(convert.seconds, 300, "How long to wait out an outage."),
    "solr_writer.basic_auth_user": Setting(convert.text, None, "Unset: `BIBDEX_SOLR_USER`, then the URL's."),
    "solr_writer.basic_auth_password": Setting(convert.text, None, "Unset: `BIBDEX_SOLR_PASSWORD`, then the URL's."),
    "solr_writer.bearer_token": Setting(convert.text, None, "Unset: `BIBDEX_SOLR_TOKEN`."),
    "solr_writer.ca_file": Setting(convert.text, None, "The certificates to trust, in PEM form."),
    "solr_writer.verify_tls": Setting(convert.boolean, True, "Verify Solr's certificate."),

    "checkpoint.resume": Setting(convert.boolean, False, "Go on from where a load into Solr stopped (`--resume`)."),
    "checkpoint.file": Setting(convert.text, None, "Where a load keeps its place. Unset: in the user's state folder."),
    "rebuild.swap": Setting(convert.boolean, False, "Load a fresh core or collection, then swap it in (`--swap`)."),
    "rebuild.configset": Setting(convert.text, None, "The fresh one's configset. Unset: the live one's."),
    "rebuild.create_args": Setting(convert.pairs, {}, "Further parameters for Solr's CREATE of the fresh one, such as `property.NAME`."),
    "rebuild.prune": Setting(convert.boolean, False, "After the load, delete the documents that it did not write (`--prune`)."),
    "rebuild.scope": Setting(convert.text, "*:*", "The query that bounds pruning (`--scope`)."),
    "rebuild.list_stale": Setting(convert.boolean, False, "Load Solr, then list what pruning would delete, and delete nothing (`--list-stale`)."),
    "rebuild.dry_run": Setting(convert.boolean, False, "The old name of `rebuild.list_stale` (`--dry-run`). It still works, with a warning."),
    "rebuild.max_shrink": Setting(convert.share, 0.05, "The share by which swapping or pruning may shrink the index."),
    "rebuild.max_failed": Setting(convert.count, 0, "The failed records that a swap allows (`--max-failed`)."),
    "rebuild.force": Setting(convert.boolean, False, "Swap or prune in spite of the guards (`--force`)."),

    "log.level": Setting(_LEVEL, "info", "`debug`, `info`, `warning` or `error`."),
    "log.file": Setting(convert.text, "STDERR", "`STDERR`, `STDOUT`, or a file to add to."),
    "log.error_file": Setting(convert.text, None, "A file that gets a copy of the errors."),
    "log.batch_size": Setting(convert.count, None, "Records between progress lines. Unset: a line every ten seconds."),
    "log.batch_size.severity": Setting(_LEVEL, "info", "The level of progress lines."),
    "log.profile": Setting(convert.boolean, False, "Show where the time went (`--profile`)."),
    "command_line.filename": Setting(convert.text, None, "Set by a run: its inputs, divided by commas."),
}
# fmt: on

# Other spellings that traject accepts.
SYNONYMS = {
    "commit_timeout": "solr_writer.commit_timeout",
    "solrj_writer.commit_on_close": "solr_writer.commit_on_close",
}

# traject's settings that mean nothing here, and what takes their place.
RETIRED = {
    "close_output_on_close": "`output_file` is always closed, and `output_stream` never",
    "debug_ascii_progress": "progress is always shown; see `log.batch_size`",
    "delimited_writer.escape": "delimiters in values are always escaped",
    "log.format": 'give `logging.getLogger("bibdex")` a handler of your own',
    "logger": 'give `logging.getLogger("bibdex")` a handler of your own',
    "marc4j_reader.keep_marc4j": "a step gets a `pymarc.Record`",
    "marc4j_reader.permissive": "damage is always repaired, unless `marc_source.strict`",
    "marc4j_reader.source_encoding": "encodings are detected; see `marc_source.encoding`",
    "marc_reader.xml_parser": "there is one XML parser",
    "mock_reader.limit": "time a real dump with `-w null --profile`",
    "nokogiri_reader.extra_xpath_hooks": "write a reader, and name it as `module:Class`",
    "oai_pmh.http_persistent": "connections are always kept",
    "oai_pmh.try_gzip": "gzip is always asked for",
    "solr.version": "nothing depends on it",
    "solr_json_writer.http_client": "see the `solr_writer.` settings for auth, TLS and timeouts",
    "solr_json_writer.use_packaged_certs": "use `solr_writer.ca_file`",
    "solr_writer.skippable_exceptions": "outages are retried; see `solr_writer.retry_seconds`",
}
