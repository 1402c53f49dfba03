<?xml version="1.0" encoding="UTF-8"?>
<!-- Names the jars of the local Solr 8. Nothing is built from it. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>bibdex</groupId>
  <artifactId>local-solr</artifactId>
  <version>1</version>
  <packaging>pom</packaging>

  <properties>
    <solr.version>8.11.4</solr.version>
  </properties>

  <dependencies>
    <!-- Holds the runner that serves Solr over HTTP without its distribution. -->
    <dependency>
      <groupId>org.apache.solr</groupId>
      <artifactId>solr-core</artifactId>
      <version>${solr.version}</version>
      <exclusions>
        <!-- Published apart from the rest, and not needed. -->
        <exclusion>
          <groupId>org.restlet.jee</groupId>
          <artifactId>*</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
    <!-- ICU folding, which our configset and Blacklight's both use. -->
    <dependency>
      <groupId>org.apache.lucene</groupId>
      <artifactId>lucene-analyzers-icu</artifactId>
      <version>${solr.version}</version>
    </dependency>
  </dependencies>
</project>
