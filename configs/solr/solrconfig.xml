<?xml version="1.0" encoding="UTF-8"?>
<!-- Answers the requests of a stock Blacklight 9. -->
<config>
  <luceneMatchVersion>9.0</luceneMatchVersion>
  <schemaFactory class="ClassicIndexSchemaFactory"/>

  <updateHandler class="solr.DirectUpdateHandler2">
    <!-- Blacklight's record page needs the log, and so does a load that outlives a restart. -->
    <updateLog/>
    <!-- Keeps the log short, without showing readers a load that is half done. -->
    <autoCommit>
      <maxTime>${solr.autoCommit.maxTime:60000}</maxTime>
      <openSearcher>false</openSearcher>
    </autoCommit>
  </updateHandler>

  <query>
    <filterCache size="512" autowarmCount="16"/>
    <queryResultCache size="512"/>
    <documentCache size="512"/>
  </query>

  <!-- Blacklight's subject search sends qt=search, which must not choose a handler. -->
  <requestDispatcher handleSelect="false"/>

  <requestHandler name="/select" class="solr.SearchHandler">
    <lst name="defaults">
      <str name="defType">edismax</str>
      <str name="q.alt">*:*</str>
      <str name="fl">*,score</str>
      <str name="rows">10</str>
      <!-- Every word of a short query must match, and three in four of a long one. -->
      <str name="mm">4&lt;75%</str>
      <str name="ps">3</str>
      <str name="tie">0.1</str>

      <str name="qf">
        id^50 isbn_ssim^50 issn_ssim^50 lccn_ssim^20 oclc_ssim^20
        title_tsim^20 full_title_tsim^10 author_tsim^10 author_vern_tim^10
        subject_tsim^5 alternative_title_tsim^4 series_tsim^2 all_text_timv
      </str>
      <str name="pf">title_tsim^100 full_title_tsim^50 author_tsim^30 subject_tsim^10 all_text_timv^2</str>
      <str name="title_qf">title_tsim^10 full_title_tsim^5 alternative_title_tsim^2 series_tsim</str>
      <str name="title_pf">title_tsim^50 full_title_tsim^25 alternative_title_tsim^5</str>
      <str name="author_qf">author_tsim author_vern_tim</str>
      <str name="author_pf">author_tsim^10 author_vern_tim^10</str>
      <str name="subject_qf">subject_tsim</str>
      <str name="subject_pf">subject_tsim^10</str>

      <str name="facet.mincount">1</str>
      <str name="spellcheck">true</str>
      <str name="spellcheck.dictionary">default</str>
      <str name="spellcheck.extendedResults">true</str>
      <str name="spellcheck.count">5</str>
    </lst>
    <arr name="last-components">
      <str>spellcheck</str>
    </arr>
  </requestHandler>

  <!-- These read the main index, so there is nothing to build. -->
  <searchComponent name="spellcheck" class="solr.SpellCheckComponent">
    <str name="queryAnalyzerFieldType">text</str>
    <lst name="spellchecker">
      <str name="name">default</str>
      <str name="classname">solr.DirectSolrSpellChecker</str>
      <str name="field">all_text_timv</str>
    </lst>
    <lst name="spellchecker">
      <str name="name">title</str>
      <str name="classname">solr.DirectSolrSpellChecker</str>
      <str name="field">full_title_tsim</str>
    </lst>
    <lst name="spellchecker">
      <str name="name">author</str>
      <str name="classname">solr.DirectSolrSpellChecker</str>
      <str name="field">author_tsim</str>
    </lst>
    <lst name="spellchecker">
      <str name="name">subject</str>
      <str name="classname">solr.DirectSolrSpellChecker</str>
      <str name="field">subject_tsim</str>
    </lst>
  </searchComponent>

  <!-- Building takes minutes on a large index, so ask for it after a load: suggest?suggest.build=true -->
  <searchComponent name="suggest" class="solr.SuggestComponent">
    <lst name="suggester">
      <str name="name">mySuggester</str>
      <str name="lookupImpl">AnalyzingLookupFactory</str>
      <str name="dictionaryImpl">HighFrequencyDictionaryFactory</str>
      <str name="field">suggest</str>
      <str name="suggestAnalyzerFieldType">folded_heading</str>
      <str name="storeDir">suggestions</str>
      <str name="buildOnCommit">false</str>
      <str name="buildOnStartup">false</str>
    </lst>
  </searchComponent>

  <requestHandler name="/suggest" class="solr.SearchHandler" startup="lazy">
    <lst name="defaults">
      <str name="suggest">true</str>
      <str name="suggest.dictionary">mySuggester</str>
      <str name="suggest.count">5</str>
    </lst>
    <arr name="components">
      <str>suggest</str>
    </arr>
  </requestHandler>
</config>
