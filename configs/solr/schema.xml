<?xml version="1.0" encoding="UTF-8"?>
<!-- A schema for Blacklight on Solr 8.11 or 9. The ICU classes need Solr's analysis-extras module. -->
<schema name="bibdex" version="1.6">
  <uniqueKey>id</uniqueKey>

  <field name="id" type="string" stored="true" indexed="true" docValues="true" required="true"/>
  <field name="_version_" type="long" stored="false" indexed="false" docValues="true"
         useDocValuesAsStored="true"/>
  <field name="timestamp" type="date" stored="true" indexed="true" docValues="true" default="NOW"/>
  <field name="format" type="string" stored="true" indexed="true" docValues="true" multiValued="true"/>
  <field name="all_text_timv" type="text" stored="false" indexed="true" multiValued="true"/>

  <!-- Original scripts are stored as text to show; these copies let a fielded search find them. -->
  <copyField source="author_vern_ssim" dest="author_vern_tim"/>

  <!-- Only short headings feed the suggester, and they are cut, so no value can be too long. -->
  <field name="suggest" type="heading" stored="false" indexed="true" multiValued="true"/>
  <copyField source="title_tsim" dest="suggest" maxChars="100"/>
  <copyField source="author_tsim" dest="suggest" maxChars="100"/>
  <copyField source="subject_ssim" dest="suggest" maxChars="100"/>

  <!-- Blacklight's suffixes: the type, then s for stored, i for indexed and m for multi-valued. -->
  <dynamicField name="*_ti" type="text" stored="false" indexed="true" multiValued="false"/>
  <dynamicField name="*_tim" type="text" stored="false" indexed="true" multiValued="true"/>
  <dynamicField name="*_ts" type="text" stored="true" indexed="false" multiValued="false"/>
  <dynamicField name="*_tsm" type="text" stored="true" indexed="false" multiValued="true"/>
  <dynamicField name="*_tsi" type="text" stored="true" indexed="true" multiValued="false"/>
  <dynamicField name="*_tsim" type="text" stored="true" indexed="true" multiValued="true"/>

  <dynamicField name="*_tei" type="text_en" stored="false" indexed="true" multiValued="false"/>
  <dynamicField name="*_teim" type="text_en" stored="false" indexed="true" multiValued="true"/>
  <dynamicField name="*_tes" type="text_en" stored="true" indexed="false" multiValued="false"/>
  <dynamicField name="*_tesm" type="text_en" stored="true" indexed="false" multiValued="true"/>
  <dynamicField name="*_tesi" type="text_en" stored="true" indexed="true" multiValued="false"/>
  <dynamicField name="*_tesim" type="text_en" stored="true" indexed="true" multiValued="true"/>

  <dynamicField name="*_si" type="string" stored="false" indexed="true" multiValued="false" docValues="true"/>
  <dynamicField name="*_sim" type="string" stored="false" indexed="true" multiValued="true" docValues="true"/>
  <dynamicField name="*_ss" type="string" stored="true" indexed="false" multiValued="false"/>
  <dynamicField name="*_ssm" type="string" stored="true" indexed="false" multiValued="true"/>
  <dynamicField name="*_ssi" type="string" stored="true" indexed="true" multiValued="false" docValues="true"/>
  <dynamicField name="*_ssim" type="string" stored="true" indexed="true" multiValued="true" docValues="true"/>

  <dynamicField name="*_ii" type="int" stored="false" indexed="true" multiValued="false" docValues="true"/>
  <dynamicField name="*_iim" type="int" stored="false" indexed="true" multiValued="true" docValues="true"/>
  <dynamicField name="*_is" type="int" stored="true" indexed="false" multiValued="false"/>
  <dynamicField name="*_ism" type="int" stored="true" indexed="false" multiValued="true"/>
  <dynamicField name="*_isi" type="int" stored="true" indexed="true" multiValued="false" docValues="true"/>
  <dynamicField name="*_isim" type="int" stored="true" indexed="true" multiValued="true" docValues="true"/>

  <dynamicField name="*_li" type="long" stored="false" indexed="true" multiValued="false" docValues="true"/>
  <dynamicField name="*_lim" type="long" stored="false" indexed="true" multiValued="true" docValues="true"/>
  <dynamicField name="*_ls" type="long" stored="true" indexed="false" multiValued="false"/>
  <dynamicField name="*_lsm" type="long" stored="true" indexed="false" multiValued="true"/>
  <dynamicField name="*_lsi" type="long" stored="true" indexed="true" multiValued="false" docValues="true"/>
  <dynamicField name="*_lsim" type="long" stored="true" indexed="true" multiValued="true" docValues="true"/>

  <dynamicField name="*_fi" type="float" stored="false" indexed="true" multiValued="false" docValues="true"/>
  <dynamicField name="*_fim" type="float" stored="false" indexed="true" multiValued="true" docValues="true"/>
  <dynamicField name="*_fs" type="float" stored="true" indexed="false" multiValued="false"/>
  <dynamicField name="*_fsm" type="float" stored="true" indexed="false" multiValued="true"/>
  <dynamicField name="*_fsi" type="float" stored="true" indexed="true" multiValued="false" docValues="true"/>
  <dynamicField name="*_fsim" type="float" stored="true" indexed="true" multiValued="true" docValues="true"/>

  <dynamicField name="*_dbi" type="double" stored="false" indexed="true" multiValued="false" docValues="true"/>
  <dynamicField name="*_dbim" type="double" stored="false" indexed="true" multiValued="true" docValues="true"/>
  <dynamicField name="*_dbs" type="double" stored="true" indexed="false" multiValued="false"/>
  <dynamicField name="*_dbsm" type="double" stored="true" indexed="false" multiValued="true"/>
  <dynamicField name="*_dbsi" type="double" stored="true" indexed="true" multiValued="false" docValues="true"/>
  <dynamicField name="*_dbsim" type="double" stored="true" indexed="true" multiValued="true" docValues="true"/>

  <dynamicField name="*_dti" type="date" stored="false" indexed="true" multiValued="false" docValues="true"/>
  <dynamicField name="*_dtim" type="date" stored="false" indexed="true" multiValued="true" docValues="true"/>
  <dynamicField name="*_dts" type="date" stored="true" indexed="false" multiValued="false"/>
  <dynamicField name="*_dtsm" type="date" stored="true" indexed="false" multiValued="true"/>
  <dynamicField name="*_dtsi" type="date" stored="true" indexed="true" multiValued="false" docValues="true"/>
  <dynamicField name="*_dtsim" type="date" stored="true" indexed="true" multiValued="true" docValues="true"/>

  <dynamicField name="*_bi" type="boolean" stored="false" indexed="true" multiValued="false" docValues="true"/>
  <dynamicField name="*_bs" type="boolean" stored="true" indexed="false" multiValued="false"/>
  <dynamicField name="*_bsi" type="boolean" stored="true" indexed="true" multiValued="false" docValues="true"/>

  <dynamicField name="*_drsi" type="date_range" stored="true" indexed="true" multiValued="false"/>
  <dynamicField name="*_drsim" type="date_range" stored="true" indexed="true" multiValued="true"/>

  <fieldType name="string" class="solr.StrField" sortMissingLast="true" useDocValuesAsStored="false"/>
  <fieldType name="boolean" class="solr.BoolField" sortMissingLast="true" useDocValuesAsStored="false"/>
  <!-- A record with no year comes first in ascending order, as FOLIO has it. -->
  <fieldType name="int" class="solr.IntPointField" useDocValuesAsStored="false"/>
  <fieldType name="long" class="solr.LongPointField" useDocValuesAsStored="false"/>
  <fieldType name="float" class="solr.FloatPointField" useDocValuesAsStored="false"/>
  <fieldType name="double" class="solr.DoublePointField" useDocValuesAsStored="false"/>
  <fieldType name="date" class="solr.DatePointField" useDocValuesAsStored="false"/>
  <fieldType name="date_range" class="solr.DateRangeField"/>

  <fieldType name="text" class="solr.TextField" positionIncrementGap="100">
    <analyzer>
      <tokenizer class="solr.ICUTokenizerFactory"/>
      <filter class="solr.ICUFoldingFilterFactory"/>
    </analyzer>
  </fieldType>

  <fieldType name="text_en" class="solr.TextField" positionIncrementGap="100">
    <analyzer>
      <tokenizer class="solr.ICUTokenizerFactory"/>
      <filter class="solr.ICUFoldingFilterFactory"/>
      <filter class="solr.EnglishPossessiveFilterFactory"/>
      <filter class="solr.EnglishMinimalStemFilterFactory"/>
    </analyzer>
  </fieldType>

  <fieldType name="heading" class="solr.TextField" omitNorms="true" omitTermFreqAndPositions="true">
    <analyzer>
      <tokenizer class="solr.KeywordTokenizerFactory"/>
      <filter class="solr.LowerCaseFilterFactory"/>
    </analyzer>
  </fieldType>

  <fieldType name="folded_heading" class="solr.TextField">
    <analyzer>
      <tokenizer class="solr.KeywordTokenizerFactory"/>
      <filter class="solr.ICUFoldingFilterFactory"/>
    </analyzer>
  </fieldType>
</schema>
