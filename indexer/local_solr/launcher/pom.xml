<?xml version="1.0" encoding="UTF-8"?>
<!-- Names the jars of the local Solr. Nothing is built from it. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>bibdex</groupId>
  <artifactId>local-solr</artifactId>
  <version>1</version>
  <packaging>pom</packaging>

  <properties>
    <solr.version>9.10.1</solr.version>
    <lucene.version>9.12.3</lucene.version>
  </properties>

  <dependencies>
    <!-- Holds the runner that serves Solr over HTTP without its distribution. -->
    <dependency>
      <groupId>org.apache.solr</groupId>
      <artifactId>solr-test-framework</artifactId>
      <version>${solr.version}</version>
    </dependency>
    <!-- ICU folding, which our configset and Blacklight's both use. -->
    <dependency>
      <groupId>org.apache.lucene</groupId>
      <artifactId>lucene-analysis-icu</artifactId>
      <version>${lucene.version}</version>
    </dependency>
  </dependencies>
</project>
